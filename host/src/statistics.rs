//! The few statistics that `bench` and `study` report.

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    if sorted.is_empty() {
        f64::NAN
    } else {
        f64::midpoint(sorted[(sorted.len() - 1) / 2], sorted[sorted.len() / 2])
    }
}

/// Of a sample; 0 for a single value.
pub(crate) fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values
        .iter()
        .map(|value| (value - centre).powi(2))
        .sum::<f64>()
        / (values.len().max(2) - 1) as f64)
        .sqrt()
}

/// How much larger `value` is than `base`, in percent.
pub(crate) fn percent_above(value: f64, base: f64) -> f64 {
    if value == base {
        0.0
    } else {
        (value / base - 1.0) * 100.0
    }
}

pub(crate) struct Friedman {
    pub mean_ranks: Vec<f64>,
    pub chi_squared: f64,
    pub p: f64,
}

/// Friedman's test, corrected for ties, on a row for each instance with a cost for each of two or three algorithms.
pub(crate) fn friedman(costs: &[Vec<f64>]) -> Option<Friedman> {
    let algorithms = costs
        .first()
        .map(Vec::len)
        .filter(|count| (2..=3).contains(count))?;
    let rank = |row: &[f64], cost: f64| {
        let ties = row
            .iter()
            .filter(|other| (*other - cost).abs() <= cost.abs() * 1e-7)
            .count();
        row.iter()
            .filter(|&&other| other < cost - cost.abs() * 1e-7)
            .count() as f64
            + (ties as f64 + 1.0) / 2.0
    };
    let ranks: Vec<Vec<f64>> = costs
        .iter()
        .map(|row| row.iter().map(|&cost| rank(row, cost)).collect())
        .collect();
    let mean_ranks: Vec<f64> = (0..algorithms)
        .map(|column| mean(&ranks.iter().map(|row| row[column]).collect::<Vec<_>>()))
        .collect();
    let (middle, instances) = ((algorithms as f64 + 1.0) / 2.0, costs.len() as f64);
    let between: f64 = mean_ranks
        .iter()
        .map(|rank| (instances * (rank - middle)).powi(2))
        .sum();
    let within: f64 = ranks
        .iter()
        .flatten()
        .map(|rank| (rank - middle).powi(2))
        .sum();
    let chi_squared = if within > 0.0 {
        (algorithms as f64 - 1.0) * between / within
    } else {
        0.0
    };
    // The tail of χ² has a closed form for one and for two degrees of freedom.
    let p = if algorithms == 2 {
        libm::erfc((chi_squared / 2.0).sqrt())
    } else {
        (-chi_squared / 2.0).exp()
    };
    Some(Friedman {
        mean_ranks,
        chi_squared,
        p,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn friedman_gives_the_first_row_of_the_papers_table_3() {
        // Nine wins and ten ties.
        let costs: Vec<_> = (0..19)
            .map(|instance| vec![1.0, if instance < 9 { 2.0 } else { 1.0 }])
            .collect();
        let test = friedman(&costs).unwrap();
        assert_eq!(
            format!(
                "{:.2} {:.2} {:.3} {:.3}",
                test.mean_ranks[0], test.mean_ranks[1], test.chi_squared, test.p
            ),
            "1.26 1.74 9.000 0.003"
        );
    }

    #[test]
    fn friedman_with_three_algorithms() {
        // Always in the same order: χ² = N(k − 1) = 8, and p = e⁻⁴.
        let test = friedman(&vec![vec![1.0, 2.0, 3.0]; 4]).unwrap();
        assert_eq!(
            format!("{:.3} {:.4}", test.chi_squared, test.p),
            "8.000 0.0183"
        );
    }

    #[test]
    fn centre_and_spread() {
        let values = [4.0, 1.0, 3.0, 8.0];
        assert_eq!(
            format!(
                "{} {} {:.4}",
                mean(&values),
                median(&values),
                deviation(&values)
            ),
            "4 3.5 2.9439"
        );
    }
}
