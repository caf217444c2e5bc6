//! The engine's parameter table, in the form that hosts see.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use auricle_dsp::{Kind, Param, Settings};
use nice_plug::prelude::{BoolParam, FloatParam, FloatRange, IntParam, IntRange};
use nice_plug::prelude::{Param as _, ParamPtr, ParamSetter};

enum Control {
    Switch(BoolParam),
    Choice(IntParam),
    /// Holds the normalised value, so that the table alone decides scale, step and `auto`.
    Number(FloatParam, Arc<Restored>),
}

/// The last restored value with its position, since a position alone gives only values on a step.
struct Restored(AtomicU64);

impl Restored {
    fn new(param: Param) -> Self {
        let restored = Self(AtomicU64::new(0));
        restored.keep(param, param.default_value());
        restored
    }

    fn keep(&self, param: Param, value: f32) {
        let position = param.to_normalized(value);
        self.0.store(u64::from(position.to_bits()) << 32 | u64::from(value.to_bits()), Ordering::Release);
    }

    fn value_at(&self, param: Param, position: f32) -> f32 {
        let bits = self.0.load(Ordering::Acquire);
        let is_unmoved = f32::from_bits((bits >> 32) as u32) == position;
        if is_unmoved { f32::from_bits(bits as u32) } else { param.from_normalized(position) }
    }
}

/// One step of an automation gesture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gesture {
    Begin,
    /// To this position, from 0 to 1.
    Move(f32),
    End,
}

impl Gesture {
    fn send(self, setter: &ParamSetter, control: &impl nice_plug::prelude::Param) {
        match self {
            Self::Begin => setter.begin_set_parameter(control),
            Self::Move(position) => setter.set_parameter_normalized(control, position),
            Self::End => setter.end_set_parameter(control),
        }
    }
}

pub(crate) struct HostParams {
    controls: Vec<(Param, Control)>,
    edits: Arc<AtomicU64>,
    defaults: Settings,
}

impl Default for HostParams {
    fn default() -> Self {
        let edits = Arc::default();
        Self {
            controls: Param::all().map(|p| (p, Control::new(p, &edits))).collect(),
            edits,
            defaults: Settings::default(),
        }
    }
}

impl HostParams {
    /// Changes whenever any value does.
    pub fn edits(&self) -> u64 {
        self.edits.load(Ordering::Acquire)
    }

    /// The values to play, with the host's modulation. Does not allocate.
    pub fn sounding(&self) -> Settings {
        self.collect(|param, control| match control {
            Control::Switch(switch) => f32::from(switch.value()),
            Control::Choice(choice) => choice.value() as f32,
            Control::Number(number, restored) => restored.value_at(param, number.value()),
        })
    }

    /// The values to save, without modulation.
    pub fn unmodulated(&self) -> Settings {
        self.collect(|param, control| match control {
            Control::Switch(switch) => f32::from(switch.unmodulated_plain_value()),
            Control::Choice(choice) => choice.unmodulated_plain_value() as f32,
            Control::Number(number, restored) => restored.value_at(param, number.unmodulated_plain_value()),
        })
    }

    /// Makes these numbers read exactly, for as long as their controls stand at their positions.
    pub fn keep_exactly(&self, settings: &Settings) {
        for (param, control) in &self.controls {
            if let Control::Number(_, restored) = control {
                restored.keep(*param, settings.get(*param));
            }
        }
        // Neighbouring values can have one position, and then no control moves.
        self.edits.fetch_add(1, Ordering::Release);
    }

    /// Tells the host of an edit. The value changes when the host hands it back.
    pub fn send(&self, setter: &ParamSetter, param: Param, gesture: Gesture) {
        match &self.controls[param.index()].1 {
            Control::Switch(switch) => gesture.send(setter, switch),
            Control::Choice(choice) => gesture.send(setter, choice),
            Control::Number(number, _) => gesture.send(setter, number),
        }
    }

    fn collect(&self, value: impl Fn(Param, &Control) -> f32) -> Settings {
        // This runs for every piece of an automated block, and nearly all controls stand at their defaults.
        let mut settings = self.defaults.clone();
        for (param, control) in &self.controls {
            let value = value(*param, control);
            if value != settings.get(*param) {
                settings.set(*param, value);
            }
        }
        settings
    }

    /// Each row of the table with the framework's handle to it, valid while `self` lives.
    pub fn handles(&self) -> impl Iterator<Item = (Param, ParamPtr)> {
        self.controls.iter().map(|(param, control)| match control {
            Control::Switch(switch) => (*param, switch.as_ptr()),
            Control::Choice(choice) => (*param, choice.as_ptr()),
            Control::Number(number, _) => (*param, number.as_ptr()),
        })
    }
}

impl Control {
    fn new(param: Param, edits: &Arc<AtomicU64>) -> Self {
        let (name, default) = (param.name(), param.default_value());
        // A lane of automation should not open ports.
        let is_network = [Param::TRACKER, Param::TRACKER_PORT, Param::TRACKER_NETWORK].contains(&param);
        match param.kind() {
            Kind::Switch => {
                let switch = BoolParam::new(name, default > 0.5)
                    .with_callback(counter(edits))
                    .with_value_to_string(Arc::new(move |on| param.format(f32::from(on))))
                    .with_string_to_value(Arc::new(move |text| Some(param.parse(text).ok()? > 0.5)));
                Self::Switch(if param == Param::BYPASS { switch.make_bypass() } else { switch })
            }
            Kind::Choice(choices) => {
                let max = choices.len() as i32 - 1;
                let choice = IntParam::new(name, default as i32, IntRange::Linear { min: 0, max })
                    .with_callback(counter(edits))
                    .with_value_to_string(Arc::new(move |index| param.format(index as f32)))
                    .with_string_to_value(Arc::new(move |text| Some(param.parse(text).ok()? as i32)));
                Self::Choice(if is_network { choice.non_automatable() } else { choice })
            }
            Kind::Number { .. } => {
                let range = FloatRange::Linear { min: 0.0, max: 1.0 };
                let restored = Arc::new(Restored::new(param));
                let shown = restored.clone();
                let number = FloatParam::new(name, param.to_normalized(default), range)
                    .with_callback(counter(edits))
                    .with_unit(param.unit())
                    .with_value_to_string(Arc::new(move |position| param.format(shown.value_at(param, position))))
                    .with_string_to_value(Arc::new(move |text| Some(param.to_normalized(param.parse(text).ok()?))));
                Self::Number(if is_network { number.non_automatable() } else { number }, restored)
            }
        }
    }
}

fn counter<T>(edits: &Arc<AtomicU64>) -> Arc<dyn Fn(T) + Send + Sync> {
    let edits = edits.clone();
    Arc::new(move |_| {
        edits.fetch_add(1, Ordering::Release);
    })
}

/// The path under which a host's menu has the parameter, such as `Tail` or `Channels/Channel 3`.
pub(crate) fn module(param: Param) -> String {
    match param.group().split_once(' ') {
        Some((kind, number)) if number.parse::<usize>().is_ok() => format!("{kind}s/{}", param.group()),
        _ => param.group().into(),
    }
}

/// A value with its unit, for hosts that show a single string. Words such as `auto` take none.
pub(crate) fn labelled(param: Param, value: f32) -> String {
    let text = param.format(value);
    if param.unit().is_empty() || text.parse::<f32>().is_err() { text } else { format!("{text} {}", param.unit()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_instance_has_the_tables_defaults() {
        let settings = HostParams::default().sounding();
        for param in Param::all() {
            assert_eq!(settings.get(param), param.default_value(), "{}", param.id());
        }
    }

    #[test]
    fn what_a_host_shows_can_be_typed_back() {
        for param in Param::all() {
            for position in 0..=20 {
                let value = param.from_normalized(position as f32 / 20.0);
                for text in [labelled(param, value), param.format(value)] {
                    assert_eq!(param.parse(&text), Ok(value), "{}: {text}", param.id());
                }
            }
        }
    }
}
