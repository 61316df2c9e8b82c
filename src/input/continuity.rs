//! Whether rows follow each other in time, by their values alone.

/// More columns add little to the tests.
pub const MOST_COLUMNS: usize = 20;

/// The sign test of whether the first of two distances is the shorter.
#[derive(Default)]
struct Signs {
    lead: f64,
    count: f64,
}

impl Signs {
    fn add(&mut self, from: f64, near: f64, far: f64) {
        let gap = (far - from).abs() - (near - from).abs();
        if gap.abs() > 0.0 {
            self.lead += gap.signum();
            self.count += 1.0;
        }
    }

    fn is_clear(&self) -> bool {
        const STANDARD_ERRORS: f64 = 4.0;
        self.lead > STANDARD_ERRORS * self.count.sqrt()
    }
}

/// Whether the rows that share each of these `moments` are samples in order, and no replicates. In one record a row is
/// nearer to the row before than to the one before that, and nearer to the next than to its like at the next moment.
pub fn is_one_record(
    moments: &[&[usize]],
    columns: usize,
    value: impl Fn(usize, usize) -> f64,
) -> bool {
    let (mut in_order, mut across) = (Signs::default(), Signs::default());
    for two in moments.windows(2) {
        let rows = two.concat();
        for place in 0..two[0].len() - 1 {
            for column in 0..columns.min(MOST_COLUMNS) {
                let at = |place: usize| rows.get(place).map_or(f64::NAN, |&row| value(row, column));
                in_order.add(at(place + 2), at(place + 1), at(place));
                across.add(at(place), at(place + 1), at(place + two[0].len()));
            }
        }
    }
    in_order.is_clear() && across.lead > 0.0
}

/// The same of so many `rows` with no times: whether each is nearer to the next than to one far away.
pub fn is_a_series(rows: usize, columns: usize, value: impl Fn(usize, usize) -> f64) -> bool {
    let mut signs = Signs::default();
    for row in 1..rows {
        for column in 0..columns.min(MOST_COLUMNS) {
            signs.add(
                value(row, column),
                value(row - 1, column),
                value((row + rows / 2) % rows, column),
            );
        }
    }
    // Columns that go together repeat each other's signs.
    signs.is_clear() && signs.lead > signs.count / 10.0
}
