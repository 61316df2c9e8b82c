//! Steps that are even, though the calendar or the clock face hides it.

use super::dates::DAY;
use chrono::{DateTime, Datelike, Timelike, Weekday};
use koopnet_numerics::data::{Dating, MONTH};
use koopnet_numerics::stats::{extent, median};

pub fn steps(values: &[f64]) -> impl Iterator<Item = f64> + '_ {
    values.windows(2).map(|two| two[1] - two[0])
}

pub fn is_even(times: &[f64]) -> bool {
    let (shortest, longest) = extent(steps(times));
    shortest > 0.0 && longest <= shortest * 1.001
}

/// Whether the dates that occur are evenly apart, in days or in months.
pub fn keep_a_rhythm(dates: &[f64]) -> bool {
    let mut distinct = in_even_months(dates).unwrap_or_else(|| dates.to_vec());
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    is_even(&distinct)
}

/// Dates that lie whole calendar months apart, moved to months of one length.
pub fn in_even_months(dates: &[f64]) -> Option<Vec<f64>> {
    /// The calendar drifts by two days against even months, and a working day may be two more away.
    const DRIFT: f64 = 4.5 * DAY;
    const FEWEST_DATES: usize = 3;
    let mut distinct = dates.to_vec();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let first = *distinct
        .first()
        .filter(|_| distinct.len() >= FEWEST_DATES)?;
    let months = |date: f64| ((date - first) / MONTH).round();
    let (earliest, latest) = extent(distinct.iter().map(|&date| date - months(date) * MONTH));
    let gaps: Vec<f64> = steps(&distinct).collect();
    let (shortest, _) = extent(gaps.iter().copied());
    let counts_days = gaps.iter().all(|gap| gap % shortest == 0.0);
    let is_monthly = latest - earliest <= DRIFT && shortest > MONTH - DRIFT && !counts_days;
    is_monthly.then(|| {
        dates
            .iter()
            .map(|&date| ((first / MONTH).round() + months(date)) * MONTH)
            .collect()
    })
}

/// Times of day that keep their usual step across midnight, as one running clock.
pub fn past_midnight(times: &[f64]) -> Option<Vec<f64>> {
    const TOLERANCE: f64 = 0.1;
    let steps: Vec<f64> = steps(times).collect();
    let usual = median(steps.clone())?;
    let mut days = 0.0;
    let mut running = vec![times[0]];
    for (step, time) in steps.iter().zip(&times[1..]) {
        if *step < 0.0 {
            if (step + DAY - usual).abs() > TOLERANCE * usual {
                return None;
            }
            days += 1.0;
        }
        running.push(time + days * DAY);
    }
    (days > 0.0).then_some(running)
}

/// Local times that go back by an hour on a Sunday night in autumn, of either hemisphere, as one running clock.
pub fn past_summer_time(dates: &[f64]) -> Option<(Vec<f64>, Dating)> {
    const HOUR: f64 = 3600.0;
    const TOLERANCE: f64 = 0.1;
    let steps: Vec<f64> = steps(dates).collect();
    let usual = median(steps.clone()).filter(|&usual| usual > 0.0 && usual <= HOUR)?;
    let is_such_a_night = |date: f64| {
        DateTime::from_timestamp(date as i64, 0).is_some_and(|moment| {
            matches!(
                (moment.weekday(), moment.hour()),
                (Weekday::Sun, 0..=3) | (Weekday::Sat, 23)
            ) && [3, 4, 9, 10, 11].contains(&moment.month())
        })
    };
    let mut added = 0.0;
    let mut winter = None;
    let mut running = vec![dates[0]];
    for (step, &date) in steps.iter().zip(&dates[1..]) {
        let is_shifted_by =
            |shift: f64| (step - shift - usual).abs() <= TOLERANCE * usual && is_such_a_night(date);
        if is_shifted_by(-HOUR) {
            added += HOUR;
            winter = Some([date + added, f64::INFINITY]);
        } else if *step < -HOUR || (added > 0.0 && is_shifted_by(HOUR)) {
            // Another trajectory begins, or the next summer.
            added = 0.0;
            winter = winter.map(|[from, until]| [from, if *step > 0.0 { date } else { until }]);
        }
        running.push(date + added);
    }
    winter.map(|[from, until]| (running, Dating::PastSummer { from, until }))
}
