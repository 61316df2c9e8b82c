//! Plots on two axes. Series differ in shape as well as in colour.

use koopnet_numerics::error::{Error, Result};
use koopnet_numerics::stats::{extent, rounded};
use plotters::coord::Shift;
use plotters::prelude::*;

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub const FONT: (&str, u32) = ("sans-serif", 16);
pub const GREY: RGBColor = RGBColor(130, 130, 130);

/// The Okabe-Ito palette, which stays distinct under colour blindness.
pub fn colour(index: usize) -> RGBColor {
    const PALETTE: [(u8, u8, u8); 7] = [
        (0, 114, 178),
        (213, 94, 0),
        (0, 158, 115),
        (204, 121, 167),
        (230, 159, 0),
        (86, 180, 233),
        (0, 0, 0),
    ];
    let (red, green, blue) = PALETTE[index % PALETTE.len()];
    RGBColor(red, green, blue)
}

pub fn svg(size: (u32, u32), draw: impl FnOnce(&Canvas) -> Drawn) -> Result<String> {
    let mut text = String::new();
    let canvas = SVGBackend::with_string(&mut text, size).into_drawing_area();
    canvas
        .fill(&WHITE)
        .and_then(|()| draw(&canvas))
        .and_then(|()| canvas.present())
        .map_err(Error::failed)?;
    drop(canvas);
    Ok(text)
}

/// Shortens a user's text to fit in a plot.
pub fn label(text: &str, most: usize) -> String {
    let shown: String = text
        .chars()
        .filter(|c| !c.is_control())
        .take(most)
        .collect();
    if text.chars().count() > most {
        shown + "…"
    } else {
        shown
    }
}

pub enum Mark {
    Line,
    Dashes,
    Dots,
    /// Dots with these names, as far as the earlier ones leave room.
    Named(Vec<String>),
    Crosses,
    /// One large ring.
    Ring,
    /// Means with these spreads, joined by a line if `joined`.
    Means {
        spreads: Vec<f64>,
        joined: bool,
    },
}

pub struct Series {
    /// Empty to leave it out of the legend.
    pub label: String,
    pub mark: Mark,
    pub colour: RGBColor,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(label: &str, mark: Mark, colour: RGBColor, points: Vec<(f64, f64)>) -> Self {
        Self {
            label: label.into(),
            mark,
            colour,
            points,
        }
    }

    fn heights(&self) -> Vec<f64> {
        match &self.mark {
            Mark::Means { spreads, .. } => self
                .points
                .iter()
                .zip(spreads)
                .flat_map(|((_, y), spread)| [y - spread, y + spread])
                .collect(),
            _ => self.points.iter().map(|&(_, y)| y).collect(),
        }
    }
}

#[derive(Default)]
pub struct Chart {
    pub x_title: String,
    pub y_title: String,
    pub series: Vec<Series>,
    /// Names for x = 0, 1, ...; empty for a numeric axis.
    pub categories: Vec<String>,
    /// Whether x or y holds the log10 of what its ticks should show.
    pub is_x_logarithmic: bool,
    pub is_y_logarithmic: bool,
}

fn padded((low, high): (f64, f64)) -> std::ops::Range<f64> {
    let (low, high) = if low <= high {
        (low.max(-1e100), high.min(1e100))
    } else {
        (0.0, 1.0)
    };
    let margin = if high - low > 1e-9 * high.abs() {
        (high - low) * 0.04
    } else {
        high.abs().max(1.0) * 0.05
    };
    low - margin..high + margin
}

impl Chart {
    pub fn new(x_title: &str, y_title: &str, series: Vec<Series>) -> Self {
        Self {
            x_title: x_title.into(),
            y_title: y_title.into(),
            series,
            ..Self::default()
        }
    }

    pub fn svg(&self) -> Result<String> {
        let labelled: Vec<&Series> = self
            .series
            .iter()
            .filter(|series| !series.label.is_empty())
            .collect();
        let columns = if labelled
            .iter()
            .any(|series| series.label.chars().count() > 18)
        {
            1
        } else {
            3
        };
        let legend_height = 20 * labelled.len().div_ceil(columns) as u32;
        svg((520, 350 + legend_height), |canvas| {
            let (plot, legend) = canvas.split_vertically(350);
            self.draw(&plot)?;
            for (index, series) in labelled.iter().enumerate() {
                let x = 70 + 150 * (index % columns) as i32;
                let y = 8 + 20 * (index / columns) as i32;
                swatch(&legend, series, index, (x, y))?;
                legend.draw(&Text::new(label(&series.label, 60), (x + 26, y - 6), FONT))?;
            }
            Ok(())
        })
    }

    fn draw(&self, canvas: &Canvas) -> Drawn {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x_range = match self.categories.len() {
            0 => padded(extent(points().map(|&(x, _)| x))),
            count => -0.5..count as f64 - 0.5,
        };
        let y_range = padded(extent(self.series.iter().flat_map(Series::heights)));
        let mut builder = ChartBuilder::on(canvas);
        let mut chart = builder
            .margin(10)
            .x_label_area_size(44)
            .y_label_area_size(76)
            .build_cartesian_2d(x_range, y_range)?;
        let tick = |value: f64, is_log: bool| match is_log {
            true => rounded(
                format!("{:.1e}", 10f64.powf(value))
                    .parse()
                    .unwrap_or(value),
            ),
            false => rounded(if value.abs() < 1e-14 { 0.0 } else { value }),
        };
        let x_tick = |&x: &f64| match self.categories.get(x.round() as usize) {
            None if self.categories.is_empty() => tick(x, self.is_x_logarithmic),
            Some(name) if (x - x.round()).abs() < 1e-6 && x > -0.1 => {
                label(name, 64 / self.categories.len().min(10))
            }
            _ => String::new(),
        };
        let y_tick = |&y: &f64| tick(y, self.is_y_logarithmic);
        (chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 232, 232))
            .label_style(FONT))
        .x_labels(self.categories.len().clamp(6, 12) + 1)
        .y_labels(7)
        .x_label_formatter(&x_tick)
        .y_label_formatter(&y_tick)
        .x_desc(label(&self.x_title, 60))
        .y_desc(&self.y_title)
        .draw()?;
        let mut shapes = 0..;
        for Series {
            mark,
            colour,
            points,
            ..
        } in &self.series
        {
            let each = points.iter().copied();
            let line = colour.stroke_width(2);
            match mark {
                Mark::Line => chart.draw_series(LineSeries::new(each, line)),
                Mark::Dashes => chart.draw_series(DashedLineSeries::new(each, 6, 5, line)),
                Mark::Dots => chart
                    .draw_series(each.map(|point| Circle::new(point, 3, colour.mix(0.6).filled()))),
                Mark::Named(names) => {
                    write_names(
                        canvas,
                        names
                            .iter()
                            .zip(each.clone().map(|point| chart.backend_coord(&point))),
                    )?;
                    chart.draw_series(
                        each.map(|point| Circle::new(point, 3, colour.mix(0.6).filled())),
                    )
                }
                Mark::Crosses => chart.draw_series(each.map(|point| Cross::new(point, 3, line))),
                Mark::Ring => chart.draw_series(each.map(|point| Circle::new(point, 7, line))),
                Mark::Means { spreads, joined } => {
                    chart.draw_series(LineSeries::new(each.clone().filter(|_| *joined), line))?;
                    let bar = |((x, y), spread): ((f64, f64), &f64)| {
                        PathElement::new([(x, y - spread), (x, y + spread)], line)
                    };
                    let shape = shapes.next().unwrap_or(0);
                    let pixels = each.clone().map(|point| chart.backend_coord(&point));
                    for pixel in pixels {
                        marker(canvas, shape, *colour, pixel)?;
                    }
                    chart.draw_series(each.zip(spreads).map(bar))
                }
            }?;
        }
        Ok(())
    }
}

fn write_names<'a>(canvas: &Canvas, dots: impl Iterator<Item = (&'a String, (i32, i32))>) -> Drawn {
    const HEIGHT: i32 = 12;
    const LETTER: i32 = 6;
    let mut taken: Vec<(std::ops::Range<i32>, i32)> = Vec::new();
    for (name, (x, y)) in dots {
        let name = label(name, 34);
        let width = LETTER * name.chars().count() as i32;
        let left = if x + 6 + width > canvas.dim_in_pixel().0 as i32 {
            x - 6 - width
        } else {
            x + 6
        };
        if taken.iter().all(|(span, row)| {
            (row - y).abs() >= HEIGHT || span.end < left || left + width < span.start
        }) {
            taken.push((left..left + width, y));
            canvas.draw(&Text::new(
                name,
                (left, y - HEIGHT / 2 + 1),
                ("sans-serif", HEIGHT + 1),
            ))?;
        }
    }
    Ok(())
}

fn marker(canvas: &Canvas, shape: usize, colour: RGBColor, (x, y): (i32, i32)) -> Drawn {
    match shape % 4 {
        0 => canvas.draw(&Circle::new((x, y), 5, colour.filled())),
        1 => canvas.draw(&TriangleMarker::new((x, y), 6, colour.filled())),
        2 => canvas.draw(&Rectangle::new(
            [(x - 4, y - 4), (x + 4, y + 4)],
            colour.filled(),
        )),
        _ => canvas.draw(&Cross::new((x, y), 5, colour.stroke_width(2))),
    }
}

fn swatch(canvas: &Canvas, series: &Series, index: usize, (x, y): (i32, i32)) -> Drawn {
    let line = series.colour.stroke_width(2);
    let centre = (x + 10, y);
    match series.mark {
        Mark::Line => canvas.draw(&PathElement::new([(x, y), (x + 20, y)], line)),
        Mark::Dashes => {
            canvas.draw(&PathElement::new([(x, y), (x + 7, y)], line))?;
            canvas.draw(&PathElement::new([(x + 13, y), (x + 20, y)], line))
        }
        Mark::Dots | Mark::Named(_) => canvas.draw(&Circle::new(centre, 3, series.colour.filled())),
        Mark::Crosses => canvas.draw(&Cross::new(centre, 3, line)),
        Mark::Ring => canvas.draw(&Circle::new(centre, 7, line)),
        Mark::Means { .. } => marker(canvas, index, series.colour, centre),
    }
}
