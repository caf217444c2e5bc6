//! Where objects are played, and the engine for a scene.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use auricle_dsp::{Bus, ChannelParam, Engine, Param, Report, prepare_scene};
use auricle_formats::scene::{Scene, read_loudspeakers};

use crate::setup::Setup;

pub const TO_HELP: &str = "Where objects are played: binaural, a layout such as 7.1.4 or 13+5+2, or a CSV file of azimuths and elevations [default: binaural]";

pub fn is_scene(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
}

pub fn is_binaural(to: &str) -> bool {
    ["binaural", "headphones"].iter().any(|name| to.eq_ignore_ascii_case(name))
}

/// Applies `--to`, and returns the channels of the output.
pub fn choose_output(setup: &mut Setup, to: Option<&str>) -> Result<Bus> {
    setup.settings.set_text(Param::MODE.id(), "objects")?;
    if let Some(is_binaural) = to.map(is_binaural) {
        setup.settings.set_text(Param::OUTPUT.id(), if is_binaural { "headphones" } else { "loudspeakers" })?;
    }
    if !setup.settings.feeds_loudspeakers() {
        return Ok(Bus::counted(2));
    }
    let Some(to) = to else { return setup.bus_of_layout() };
    let refusal = match setup.settings.set_text(Param::LAYOUT.id(), to) {
        Ok(()) => {
            ensure!(
                setup.settings.choice(Param::LAYOUT) != "custom",
                "--to custom: names no angles. Give a CSV file of them."
            );
            return setup.bus_of_layout();
        }
        Err(refusal) => refusal,
    };
    ensure!(Path::new(to).exists(), "--to: {refusal}; or binaural, or a CSV file of angles.");
    let loudspeakers = read_loudspeakers(Path::new(to))?;
    setup.inputs.push(to.into());
    setup.settings.set_text(Param::LAYOUT.id(), "custom")?;
    for (index, direction) in loudspeakers.iter().enumerate() {
        setup.settings.set(Param::channel(index, ChannelParam::Azimuth), direction.azimuth);
        setup.settings.set(Param::channel(index, ChannelParam::Elevation), direction.elevation);
    }
    Ok(Bus::counted(loudspeakers.len()))
}

/// Reads a scene, and keeps any output from replacing it or its files.
pub fn read(setup: &mut Setup, path: &Path) -> Result<Scene> {
    let scene = Scene::read(path)?;
    setup.inputs.extend(scene.objects.iter().filter_map(|object| object.file.clone()).chain([path.to_owned()]));
    Ok(scene)
}

pub fn prepare(
    setup: &Setup,
    motions: &[auricle_dsp::Motion],
    outputs: &Bus,
    rate: u32,
    block: usize,
) -> Result<(Box<Engine>, Report)> {
    if setup.settings.feeds_loudspeakers() && setup.equaliser.is_some() {
        return Err(anyhow!("--eq: corrects headphones only. Leave it out for loudspeakers."));
    }
    setup.finish(prepare_scene(&setup.room, motions, outputs, &setup.settings, rate, block))
}
