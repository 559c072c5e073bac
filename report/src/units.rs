//! Times and distances in the units that people would pick.

/// A time given in nanoseconds, such as `262.67 ns`, `6.93 µs` or `5.83 s`.
pub fn duration(ns: f64) -> String {
    scaled(ns, &[(1e9, "s"), (1e6, "ms"), (1e3, "µs")], "ns")
}

/// A distance given in metres, such as `0.3 m` or `1 km`.
pub fn distance(metres: f64) -> String {
    scaled(metres, &[(1e3, "km")], "m")
}

fn scaled(value: f64, larger: &[(f64, &str)], base: &str) -> String {
    // The margin keeps 999.999 from being rounded to "1000" of the smaller unit.
    let fitting = larger.iter().find(|(size, _)| value >= size * 0.999_995);
    let (size, unit) = fitting.copied().unwrap_or((1.0, base));
    let value = value / size;
    if value >= 1e6 {
        return format!("{value:.1e} {unit}");
    }
    format!("{} {unit}", hundredths(value))
}

/// A number to two decimals, without the zeros at its end.
pub(crate) fn hundredths(value: f64) -> String {
    let digits = format!("{value:.2}");
    match digits.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".to_owned(),
        trimmed => trimmed.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn picks_the_unit() {
        let times = [0.0, 262.671, 6927.28, 999.9999, 5.83e9, 1e30].map(duration);
        let expected = ["0 ns", "262.67 ns", "6.93 µs", "1 µs", "5.83 s", "1.0e21 s"];
        assert_eq!(times, expected);
        let distances = [-1e-12, 0.3, 100.0, 1000.0].map(distance);
        assert_eq!(distances, ["0 m", "0.3 m", "100 m", "1 km"]);
    }
}
