//! Numbers as people write them. What could be read two ways is refused, never guessed.

use crate::words::quoted;

/// What the rest of the file says about a lone separator before three digits.
#[derive(Clone, Copy)]
pub(super) struct Separators {
    /// `1,200` can only be 1.2.
    pub comma_is_decimal: bool,
    /// `1.200` may be 1200.
    pub point_may_group: bool,
}

/// Digits, separators and sign, without currency, spaces or a degree mark.
fn bare(text: &str) -> String {
    let text = text
        .trim_start_matches('\'')
        .trim_matches(['€', '$', '£', '¥', '°', ' '])
        .replace('−', "-");
    let groups: Vec<&str> = text.split([' ', '\'', '’']).collect();
    let grouped = groups[1..]
        .iter()
        .all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3);
    if grouped { groups.concat() } else { text }
}

/// Whether `separator` stands where it could be grouping thousands.
fn could_group(text: &str, separator: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(separator);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        digits(first) && (1..=3).contains(&first.len()) && !first.starts_with('0')
    }) && groups.all(|group| digits(group) && group.len() == 3)
}

/// Whether the text is a number in which `mark` can only be the decimal one.
pub(super) fn shows_decimal(text: &str, mark: char) -> bool {
    let text = bare(text);
    let either = Separators {
        comma_is_decimal: false,
        point_may_group: false,
    };
    text.chars().rfind(|c| matches!(c, ',' | '.')) == Some(mark)
        && !could_group(&text, mark)
        && parse(&text, either).is_ok()
}

pub(super) fn parse(written: &str, separators: Separators) -> Result<f64, String> {
    let text = bare(written);
    let ambiguous = |separator: char| {
        let (whole, part) = (
            text.replace(separator, ""),
            text.replace(separator, ".").parse().unwrap_or(0.0),
        );
        let part = part.to_string().replace('.', &separator.to_string());
        Err(format!(
            "{} is ambiguous: the \"{separator}\" may group thousands or mark decimals; write {whole}, or {part}",
            quoted(written)
        ))
    };
    let plain = match (text.matches(',').count(), text.matches('.').count()) {
        (0, 1) if separators.point_may_group && could_group(&text, '.') => return ambiguous('.'),
        (1, 0) if !separators.comma_is_decimal && could_group(&text, ',') => return ambiguous(','),
        (0 | 1, 0) | (0, 1) => Some(text.replace(',', ".")),
        (_, 0) => could_group(&text, ',').then(|| text.replace(',', "")),
        (0, _) => could_group(&text, '.').then(|| text.replace('.', "")),
        _ => {
            let (decimal, group) = if text.rfind(',') > text.rfind('.') {
                (',', '.')
            } else {
                ('.', ',')
            };
            let parts = text
                .rsplit_once(decimal)
                .filter(|(whole, _)| could_group(whole, group));
            parts.map(|(whole, part)| format!("{}.{part}", whole.replace(group, "")))
        }
    };
    let number = plain
        .and_then(|plain| plain.parse().ok())
        .filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| {
        format!(
            "{} is not a number; write it like 1250.5, and put any unit in the header",
            quoted(written)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const NO_HINTS: Separators = Separators {
        comma_is_decimal: false,
        point_may_group: false,
    };

    #[test]
    fn every_clear_form_is_read() {
        for text in [
            "1200.5",
            "1200,5",
            "1,200.5",
            "1.200,5",
            "1 200,5",
            "1'200.5",
            "€ 1200.50",
            "+1.2005e3",
        ] {
            assert_eq!(parse(text, NO_HINTS), Ok(1200.5), "{text}");
        }
        assert_eq!(
            ["1,200,000", "0,200", "−3"].map(|text| parse(text, NO_HINTS)),
            [Ok(1.2e6), Ok(0.2), Ok(-3.0)]
        );
    }

    #[test]
    fn a_lone_separator_before_three_digits_depends_on_the_rest_of_the_file() {
        assert!(
            parse("1,200", NO_HINTS)
                .unwrap_err()
                .contains("write 1200, or 1,2")
        );
        assert_eq!(parse("1.200", NO_HINTS), Ok(1.2));
        let continental = Separators {
            comma_is_decimal: true,
            point_may_group: true,
        };
        assert_eq!(parse("1,200", continental), Ok(1.2));
        assert!(
            parse("1.200", continental)
                .unwrap_err()
                .contains("ambiguous")
        );
    }

    #[test]
    fn nonsense_is_refused() {
        for text in [
            "", "nan", "inf", "1,2,3", "12 5", "1.2.3", "1,20.5", "#REF!", "1e999",
        ] {
            assert!(parse(text, NO_HINTS).is_err(), "{text}");
        }
    }
}
