//! Open Sound Control: the messages in a packet, and address patterns.

use rosc::{OscMessage, OscPacket, OscType};

/// A bundle starts with its name and a time tag, which is not looked at.
const BUNDLE: &[u8] = b"#bundle\0";
const BUNDLE_HEADER_BYTES: usize = 16;
/// Longer messages are no sender's, and this bounds how deep their arrays can nest.
const MAX_MESSAGE_BYTES: usize = 4096;

/// The well-formed messages, in order. Bundles are opened here, as the decoder would recurse for each nested one.
pub(super) fn messages(packet: &[u8]) -> Vec<OscMessage> {
    let mut messages = Vec::new();
    let mut pending = vec![packet];
    while let Some(element) = pending.pop() {
        if element.starts_with(BUNDLE) {
            let first = pending.len();
            pending.extend(elements(element));
            pending[first..].reverse();
        } else if element.len() <= MAX_MESSAGE_BYTES
            && element.starts_with(b"/")
            && let Ok(Ok((_, OscPacket::Message(message)))) =
                std::panic::catch_unwind(|| rosc::decoder::decode_udp(element))
        {
            messages.push(message);
        }
    }
    messages
}

fn elements(bundle: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = bundle.get(BUNDLE_HEADER_BYTES..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (length, after) = rest.split_first_chunk()?;
        let (element, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        rest = after;
        Some(element)
    })
}

/// The arguments, if all of them are numbers.
pub(super) fn numbers(message: &OscMessage) -> Option<Vec<f32>> {
    let number = |argument: &OscType| match *argument {
        OscType::Float(value) => Some(value),
        OscType::Double(value) => Some(value as f32),
        OscType::Int(value) => Some(value as f32),
        OscType::Long(value) => Some(value as f32),
        OscType::Bool(value) => Some(f32::from(value)),
        _ => None,
    };
    message.args.iter().map(|argument| number(argument).filter(|value| !value.is_nan())).collect()
}

/// Whether one part of an address pattern, with OSC 1.0's `?`, `*`, `[]` and `{}`, matches a name of up to 31 bytes.
///
/// rosc's matcher keeps to the first alternative that fits, so `{1,12}` would miss 12.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    let name = name.as_bytes();
    // Bit n is set if the pattern so far can match the first n bytes.
    let mut reached = 1u32;
    let mut rest = pattern.as_bytes();
    while let Some((&symbol, after)) = rest.split_first() {
        rest = after;
        let starts = (0..=name.len()).filter(move |start| reached >> start & 1 == 1);
        let step = |fits: &dyn Fn(u8) -> bool| {
            let fitting = starts.clone().filter(|&start| name.get(start).is_some_and(|&byte| fits(byte)));
            fitting.fold(0, |ends, start| ends | 1 << (start + 1))
        };
        reached = match symbol {
            b'?' => step(&|_| true),
            b'*' => u32::MAX << reached.trailing_zeros(),
            b'[' => take_until(&mut rest, b']').map_or(0, |class| step(&|byte| is_in_class(class, byte))),
            b'{' => take_until(&mut rest, b'}').map_or(0, |words| {
                let mut ends = 0;
                for word in words.split(|&byte| byte == b',') {
                    for start in starts.clone().filter(|&start| name[start..].starts_with(word)) {
                        ends |= 1 << (start + word.len());
                    }
                }
                ends
            }),
            literal => step(&|byte| byte == literal),
        };
        if reached == 0 {
            return false;
        }
    }
    reached >> name.len() & 1 == 1
}

fn take_until<'a>(rest: &mut &'a [u8], end: u8) -> Option<&'a [u8]> {
    let (inside, after) = rest.split_at(rest.iter().position(|&byte| byte == end)?);
    *rest = &after[1..];
    Some(inside)
}

fn is_in_class(class: &[u8], byte: u8) -> bool {
    let (mut rest, is_negated) = class.strip_prefix(b"!").map_or((class, false), |rest| (rest, true));
    loop {
        let (low, high, after) = match rest {
            [] => return is_negated,
            [low, b'-', high, after @ ..] => (low, high, after),
            [single, after @ ..] => (single, single, after),
        };
        if (low..=high).contains(&&byte) {
            return !is_negated;
        }
        rest = after;
    }
}
