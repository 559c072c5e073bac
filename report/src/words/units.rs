//! Times and distances in the units that people would pick.

const TIME_UNITS: [(f64, &str); 4] = [(1e9, "s"), (1e6, "ms"), (1e3, "µs"), (1.0, "ns")];
const LENGTH_UNITS: [(f64, &str); 2] = [(1e3, "km"), (1.0, "m")];

/// A time given in nanoseconds, such as `262.67 ns`, `6.93 µs` or `5.83 s`.
pub fn duration(ns: f64) -> String {
    scaled(ns, unit_for(ns, &TIME_UNITS))
}

/// Two times in one unit, so that they compare at a glance, unless they are too far apart.
pub(crate) fn durations(ns: [f64; 2]) -> [String; 2] {
    let (least, most) = (ns[0].min(ns[1]), ns[0].max(ns[1]));
    let unit = unit_for(least, &TIME_UNITS);
    match most / unit.0 < 1e5 {
        true => ns.map(|ns| scaled(ns, unit)),
        false => ns.map(duration),
    }
}

/// A distance given in metres, such as `0.3 m` or `1 km`.
pub fn distance(metres: f64) -> String {
    scaled(metres, unit_for(metres, &LENGTH_UNITS))
}

fn unit_for(value: f64, units: &[(f64, &'static str)]) -> (f64, &'static str) {
    // The margin keeps 999.999 from being rounded to "1000" of the smaller unit.
    let fitting = units.iter().find(|(size, _)| value >= size * 0.999_995);
    *fitting.unwrap_or(&units[units.len() - 1])
}

fn scaled(value: f64, (size, unit): (f64, &str)) -> String {
    match value / size {
        value if value >= 1e6 => format!("{value:.1e} {unit}"),
        value => format!("{} {unit}", hundredths(value)),
    }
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
        assert_eq!(durations([6927.28, 262.67]), ["6927.28 ns", "262.67 ns"]);
        let distances = [-1e-12, 0.3, 100.0, 1000.0].map(distance);
        assert_eq!(distances, ["0 m", "0.3 m", "100 m", "1 km"]);
    }
}
