//! Numbers in options, in decimal or, as iSAT3 allows, in C's hexadecimal.

use std::time::Duration;

use rug::{Float, Integer};

const MEGABYTE: f64 = (1 << 20) as f64;

fn hexadecimal_digits(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or(text.strip_prefix("0X"))
}

pub fn real(text: &str) -> Result<f64, &'static str> {
    hexadecimal_digits(text).map_or(text.parse().ok(), hexadecimal).ok_or("expected a number, such as 0.05 or 0x1p-4")
}

fn hexadecimal(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits =
        Some([whole, fraction].concat()).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    let shift = exponent.parse::<i32>().ok()?.checked_sub(i32::try_from(4 * fraction.len()).ok()?)?;
    Some((Float::with_val(53, Integer::from_str_radix(&digits, 16).ok()?) << shift).to_f64())
}

pub fn depth(text: &str) -> Result<usize, String> {
    let depth = hexadecimal_digits(text).map_or(text.parse(), |digits| usize::from_str_radix(digits, 16));
    depth.map_err(|_| format!("expected a whole number from 0 to {}", usize::MAX))
}

fn positive(text: &str) -> Option<f64> {
    real(text).ok().filter(|number| *number > 0.0 && number.is_finite())
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = positive(text).ok_or("expected a finite number of seconds above 0")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Megabytes, or a number with the unit `M` or `G`.
pub fn bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let units = [("G", 1024.0), ("GB", 1024.0), ("M", 1.0), ("MB", 1.0), ("", 1.0)];
    let megabytes = units.iter().find_map(|(unit, factor)| Some(positive(text.strip_suffix(unit)?)? * factor));
    Ok((megabytes.ok_or("expected a number of megabytes above 0, or a size such as 4G")? * MEGABYTE) as u64)
}
