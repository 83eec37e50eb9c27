//! What is looked for in a line before it is parsed, as the parser has no limits and names no key.

/// The parser skips unknown keys by recursion, so nesting is checked first.
const DEEPEST: usize = 5;
/// Keys whose values are whole numbers wherever they appear.
const WHOLE: &str = "job i depots clients vehicle_types zones trips needs count trip rank depot vehicle seed iterations millis stops spare shipments reloads skills priority ships_to show log from";
/// The keys of a problem file whose rules a job lacks. A job ignores other unknown keys.
const RULES: &str = "shift skills breaks rest reloads release windows priority skip_cost shipments capacity end_depot open_end max_stops max_distance_km max_driving_s max_late_s max_open_depots buffer_s speed_factor speed_profile battery_kwh consumption driving_per_min late_per_min electricity_per_kwh";

/// Also true where quotes or brackets are out of place, as the parser and this count could then disagree.
pub(super) fn is_too_deep(text: &[u8]) -> bool {
    let (mut depth, mut quoted, mut before) = (0usize, false, b':');
    text.iter()
        .filter(|byte| !byte.is_ascii_whitespace())
        .any(|&byte| {
            let (opens, previous) = (
                !quoted && b"\"{[".contains(&byte),
                core::mem::replace(&mut before, byte),
            );
            match byte {
                b'"' => quoted = !quoted,
                b'{' | b'[' if !quoted => depth += 1,
                b'}' | b']' if !quoted => depth = depth.saturating_sub(1),
                _ => {}
            }
            // No message has an escape, and one could hide a quote from this count.
            depth > DEEPEST || byte == b'\\' || (opens && !b"{[,:".contains(&previous))
        })
}

/// Turns `1000.0` into `1000`, as many languages write whole numbers so.
pub(super) fn blank_zero_fractions(text: &mut [u8]) {
    let mut quoted = false;
    for index in 0..text.len() {
        quoted ^= text[index] == b'"';
        if text[index] == b'.' && !quoted {
            let end = index
                + 1
                + text[index + 1..]
                    .iter()
                    .take_while(|&&byte| byte == b'0')
                    .count();
            if end > index + 1 && text.get(end).is_some_and(|byte| b",}] ".contains(byte)) {
                text[index..end].fill(b' ');
            }
        }
    }
}

/// Each key, and the text from its value up to the next quote.
fn keys(text: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let pieces = text.split(|&byte| byte == b'"');
    let pairs = pieces
        .clone()
        .skip(1)
        .step_by(2)
        .zip(pieces.skip(2).step_by(2));
    pairs.filter_map(|(key, after)| {
        Some((
            key,
            after
                .trim_ascii_start()
                .strip_prefix(b":")?
                .trim_ascii_start(),
        ))
    })
}

fn among(names: &'static str, key: &[u8]) -> Option<&'static str> {
    names.split(' ').find(|name| name.as_bytes() == key)
}

/// The first key that needs a whole number and has another.
pub(super) fn with_fraction(text: &[u8]) -> Option<&'static str> {
    let is_fraction = |value: &[u8]| {
        value
            .iter()
            .find(|byte| !byte.is_ascii_digit())
            .is_some_and(|byte| b".eE-".contains(byte))
    };
    keys(text)
        .filter(|(_, value)| is_fraction(value))
        .find_map(|(key, _)| among(WHOLE, key))
}

pub(super) fn rule_in_job(text: &[u8]) -> Option<&'static str> {
    let mut keys = keys(text)
        .map(|(key, _)| key)
        .skip_while(|&key| key != b"cmd")
        .skip(1);
    keys.next().filter(|&command| command != b"day")?;
    keys.find_map(|key| among(RULES, key))
}
