//! One line of the table, and its verdict.

use std::fmt;

use crate::spread;

pub(super) const HEADER: &str = "\
| Measure | takt | Baseline | Ratio | Range over rounds | Must | Aim |
|---|---:|---:|---:|---:|---|---|";

#[derive(Clone, Copy)]
pub(super) enum Unit {
    Seconds,
    Bytes,
    PerSecond,
}

/// The figure that takt must reach, and the one that it aims for.
#[derive(Clone, Copy)]
pub(super) enum Target {
    AtMost(f64, f64),
    AtLeast(f64, f64),
    /// The row is there for comparison.
    None,
}

pub(super) struct Row {
    measure: String,
    unit: Unit,
    /// One for each round, of which there is at least one.
    ours: Vec<f64>,
    baseline: Option<Vec<f64>>,
    target: Target,
}

impl Row {
    /// A row that is judged by the median of its rounds' ratios. A round is takt, then the baseline.
    pub(super) fn ratio(
        measure: impl Into<String>,
        unit: Unit,
        rounds: impl IntoIterator<Item = (f64, f64)>,
        target: Target,
    ) -> Self {
        let (ours, baseline) = rounds.into_iter().unzip();
        Self { measure: measure.into(), unit, ours, baseline: Some(baseline), target }
    }

    /// A row that is judged by its median figure.
    pub(super) fn absolute(
        measure: impl Into<String>,
        unit: Unit,
        ours: Vec<f64>,
        target: Target,
    ) -> Self {
        Self { measure: measure.into(), unit, ours, baseline: None, target }
    }
}

impl Unit {
    fn show(self, figure: f64) -> String {
        let (scale, name) = match self {
            Self::Seconds if figure.abs() < 1e-3 => (1e6, "µs"),
            Self::Seconds if figure.abs() < 1.0 => (1e3, "ms"),
            Self::Seconds => (1.0, "s"),
            Self::Bytes => (1e-6, "MB"),
            Self::PerSecond => return format!("{figure:.0}/s"),
        };
        format!("{} {name}", digits(figure * scale))
    }
}

/// About three significant digits.
fn digits(figure: f64) -> String {
    let decimals = [100.0, 10.0, 0.1].iter().filter(|&&bound| figure.abs() < bound).count();
    format!("{figure:.decimals$}")
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let median = |all: &[f64]| self.unit.show(spread(all.iter().copied())[1]);
        let divisor = |round: usize| self.baseline.as_ref().map_or(1.0, |all| all[round]);
        let [least, judged, greatest] =
            spread(self.ours.iter().enumerate().map(|(round, ours)| ours / divisor(round)));
        let show = |figure| match self.baseline {
            Some(_) => digits(figure),
            None => self.unit.show(figure),
        };
        let verdict = |bound: f64, met: bool| {
            let bound = if self.baseline.is_some() { format!("{bound}×") } else { show(bound) };
            format!("{bound}, {}", if met { "met" } else { "**missed**" })
        };
        let [must, aim] = match self.target {
            Target::AtMost(must, aim) => [must, aim].map(|it| verdict(it, judged <= it)),
            Target::AtLeast(must, aim) => [must, aim].map(|it| verdict(it, judged >= it)),
            Target::None => Default::default(),
        };
        let (baseline, ratio) = self.baseline.as_ref().map(|it| (median(it), show(judged))).unzip();
        let range = (self.ours.len() > 1).then(|| format!("{} to {}", show(least), show(greatest)));
        let [baseline, ratio, range] = [baseline, ratio, range].map(Option::unwrap_or_default);
        let (measure, ours) = (&self.measure, median(&self.ours));
        write!(
            formatter,
            "| {measure} | {ours} | {baseline} | {ratio} | {range} | {must} | {aim} |"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verdict_goes_by_the_median_of_the_ratios_and_the_targets_direction() {
        let rounds = [(1e-6, 2e-6), (8e-6, 10e-6), (9e-6, 3e-6)];
        let row = |target| Row::ratio("Scan", Unit::Seconds, rounds, target).to_string();
        assert_eq!(
            row(Target::AtMost(1.0, 0.7)),
            "| Scan | 8.00 µs | 3.00 µs | 0.80 | 0.50 to 3.00 | 1×, met | 0.7×, **missed** |"
        );
        assert!(row(Target::AtLeast(0.7, 1.2)).ends_with("| 0.7×, met | 1.2×, **missed** |"));
    }

    #[test]
    fn a_row_without_a_baseline_is_judged_in_its_unit() {
        let row = Row::absolute("Memory", Unit::Bytes, vec![30e6], Target::AtMost(64e6, 24e6));
        assert_eq!(
            row.to_string(),
            "| Memory | 30.0 MB |  |  |  | 64.0 MB, met | 24.0 MB, **missed** |"
        );
    }
}
