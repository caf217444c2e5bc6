//! What a Panner plays to: headphones, loudspeakers or a sound field.

use auricle_dsp::internal::{Choice, ObjectOutput, RoomChoice, counted};
use egui::{Rect, Ui};

use super::objects::rendering;
use super::speakers::{ambisonic_choices, layout_choices};
use crate::editor::controls::Controls;
use crate::editor::layout::{Cut, card, column};
use crate::editor::live::Live;
use crate::editor::widgets::caption;
use crate::editor::widgets::switch::{named, segments};
use crate::editor::words;

const WIDTH: f32 = 520.0;

pub fn show(ui: &mut Ui, mut area: Rect, controls: &mut Controls, live: &Live) {
    let upper = area.cut_top(250.0);
    let lower = card(ui, area, "Width and reverb");
    column(ui, lower.with_max_x(lower.left() + WIDTH), |ui| {
        rendering(ui, controls);
        caption(ui, "The scene's tracks share this reverb time. Each one's Reverb knob sets how much it sends.");
    });
    let upper = card(ui, upper, &describe(controls, live));
    column(ui, upper.with_max_x(upper.left() + WIDTH), |ui| {
        named(ui, "Play on", |ui| switch(ui, controls, live));
        if !controls.is_chosen(ObjectOutput::Headphones) && (live.feeds_loudspeakers || live.output_channels > 2) {
            ambisonic_choices(ui, controls, live.output_field);
            if live.output_field.is_none() {
                layout_choices(ui, controls, live);
            }
        }
        ui.add_space(6.0);
        caption(ui, &format!("The host gives this track {}.", counted(live.output_channels, "output")));
        caption(
            ui,
            match live.feeds_loudspeakers {
                true => {
                    "The room, the head tracker and the headphone correction are not heard here. To listen on headphones, put Auricle on the bus that this track feeds."
                }
                false => {
                    "The track is heard through the room, on its first two outputs. For surround or Ambisonics, give it that many outputs in the host."
                }
            },
        );
    });
}

fn switch(ui: &mut Ui, controls: &mut Controls, live: &Live) {
    let options = ["Headphones".into(), "Loudspeakers or Ambisonics".into()];
    let responses = segments(ui, "Play on", &options, usize::from(live.feeds_loudspeakers));
    let is_stereo = live.output_channels <= 2;
    if responses[0].clicked() {
        controls.choose(ObjectOutput::Headphones);
    } else if responses[1].clicked() {
        controls.choose(ObjectOutput::Loudspeakers);
        // Two outputs are taken for headphones until a layout is named.
        if is_stereo && controls.settings().layout_name() == "auto" {
            controls.choose_layout("stereo");
        }
    }
}

/// Such as `Headphones · Studio` or `Loudspeakers · 7.1.4`.
pub fn describe(controls: &Controls, live: &Live) -> String {
    if let Some(format) = live.output_field {
        return format!("Ambisonics · {format}");
    }
    if live.feeds_loudspeakers {
        let layout = live.map.as_ref().map_or(controls.settings().layout_name(), |map| &map.layout);
        return format!("Loudspeakers · {}", words::choice(layout));
    }
    match controls.chosen() {
        RoomChoice::File => "Headphones · Your own room".into(),
        room => format!("Headphones · {}", words::choice(room.name())),
    }
}
