//! What `render` says about its input and output before it starts.

use auricle::internal::{mode_of, side_info_of};
use auricle::{AmbisonicFormat, Bus, Convention, Input, Output, Setup};
use auricle_dsp::ChannelMap;
use auricle_dsp::internal::{AmbisonicsChoice, ChannelOrder, Choice, Mode, counted};

/// Says what the channels are, and adds the notes on how their layout was found.
pub fn describe_input<'a>(input: &Input, map: &'a ChannelMap) -> (String, &'a [String]) {
    if let Input::Ambisonics(format) = input {
        return (format.to_string(), &[]);
    }
    match mode_of(input) {
        Mode::Speakers => (describe_layout(map), &map.notes),
        Mode::Objects => (counted(input.channels(), "object"), &[]),
        Mode::Downmix => {
            let objects = side_info_of(input).into_iter().flat_map(|info| &info.objects);
            let names: Vec<&str> = objects.map(|object| object.name.as_str()).collect();
            (format!("a downmix of {}", names.join(", ")), &[])
        }
    }
}

/// What else the channels may be, where neither the file nor the user has said.
pub fn unlabelled_notes(setup: &Setup, map: &ChannelMap) -> Vec<String> {
    let Input::Speakers(bus) = &setup.input else { return Vec::new() };
    if bus.positions().is_some() || setup.settings.chosen::<ChannelOrder>() != ChannelOrder::Auto {
        return Vec::new();
    }
    let alternative = |(order, users): (ChannelOrder, &str)| {
        let mut settings = setup.settings.clone();
        settings.choose(order);
        let other = ChannelMap::resolve(bus, &settings).ok()?;
        let differs = other.channels.iter().zip(&map.channels).any(|(a, b)| a.label != b.label);
        differs.then(|| format!("--order {} for {users}", order.name()))
    };
    let orders = [(ChannelOrder::Itu, "SMPTE order, as Dolby's tools write it"), (ChannelOrder::Film, "L C R first")];
    let alternatives: Vec<String> = orders.into_iter().filter_map(alternative).collect();
    let mut notes = Vec::new();
    if !alternatives.is_empty() {
        notes.push(format!("{} order is assumed; use {}", map.order, alternatives.join(", or ")));
    }
    notes
}

/// What is assumed or left out in taking a file's channels for Ambisonics, or in not doing so.
pub fn ambisonic_notes(file: &Bus, setup: &Setup) -> Vec<String> {
    let channels = file.channels();
    let is_unsaid =
        file.ambisonic_format().is_none() && setup.settings.chosen::<AmbisonicsChoice>() == AmbisonicsChoice::Auto;
    // Recorders, Vorbis and FLAC call any four channels quad.
    let may_be_field = channels == 4 || ([9, 16].contains(&channels) && file.positions().is_none());
    let mut notes = Vec::new();
    match setup.input {
        Input::Ambisonics(format) => {
            if is_unsaid {
                notes.push(format!(
                    "{channels} unmarked channels are taken for AmbiX; use --ambisonics n3d if they are N3D"
                ));
            }
            if format.channels() < channels {
                notes.push(format!("only the first {} of its {channels} channels are played", format.channels()));
            }
        }
        Input::Speakers(_) if is_unsaid && may_be_field && setup.settings.layout_name() == "auto" => {
            notes.push("if the channels are Ambisonics, use --ambisonics ambix, n3d or fuma".into());
        }
        _ => {}
    }
    notes
}

/// Says what the output channels are, unless they are ears.
pub fn describe_output(setup: &Setup, map: &ChannelMap) -> Option<String> {
    match setup.output {
        Output::Loudspeakers(_) => Some(describe_layout(map)),
        Output::Receivers => Some(format!("the room's {}", counted(setup.room.receivers(), "receiver"))),
        Output::Ambisonics(order) => {
            let format = AmbisonicFormat::new(order, Convention::Ambix).ok()?;
            Some(format!("{format}, {} channels, with the loudness measured on the first", format.channels()))
        }
        _ => None,
    }
}

fn describe_layout(map: &ChannelMap) -> String {
    let labels: Vec<&str> = map.channels.iter().map(|channel| channel.label).collect();
    format!("layout {} in {} order ({})", map.layout, map.order, labels.join(" "))
}
