//! Projects hold automation by numeric id and position, and states by string id, so neither may change its meaning.

use auricle_tests::host::Track;
use auricle_tests::state::decode;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_host::prelude::ClapId;
use std::collections::{HashMap, HashSet};

const FIXTURE: &str = include_str!("../fixtures/host-parameters-0.1.0.txt");
/// Where the fixture samples a continuous parameter.
const POSITIONS: [f64; 8] = [0.0, 0.03, 0.13, 0.37, 0.5, 0.71, 0.93, 1.0];

struct Released {
    id: String,
    number: ClapId,
    steps: u32,
    is_automatable: bool,
    default_position: f64,
    texts: Vec<&'static str>,
}

impl Released {
    /// CLAP counts the steps of a stepped parameter, and gives any other from 0 to 1.
    fn max(&self) -> f64 {
        self.steps.max(1).into()
    }
}

fn released() -> Vec<Released> {
    let mut all = Vec::new();
    for line in FIXTURE.lines().filter(|line| !line.starts_with('#')) {
        let cells: Vec<&str> = line.split(" | ").collect();
        let [id, steps, automation, default, texts, numbers] = cells[..] else { panic!("{line}") };
        all.extend(numbers.split(' ').zip(1..).map(|(number, channel): (_, u32)| Released {
            id: id.replace('N', &channel.to_string()),
            number: ClapId::new(number.parse().unwrap()),
            steps: steps.parse().unwrap(),
            is_automatable: automation == "automatable",
            default_position: default.parse().unwrap(),
            texts: texts.split(' ').collect(),
        }));
    }
    assert_eq!(all.len(), 417);
    all
}

#[test]
fn each_keeps_its_range_default_and_values() {
    let mut track = Track::new(2);
    let (params, plugin) = track.extension::<PluginParams>();
    let mut buffer = ParamInfoBuffer::new();
    let indices: HashMap<ClapId, u32> = (0..params.count(&plugin))
        .map(|index| (params.get_info(&plugin, index, &mut buffer).unwrap().id, index))
        .collect();
    for param in released() {
        let id = &param.id;
        let index = *indices.get(&param.number).unwrap_or_else(|| panic!("{id} is gone"));
        let info = params.get_info(&plugin, index, &mut buffer).unwrap();
        assert_eq!([info.min_value, info.max_value], [0.0, param.max()], "{id}");
        assert_eq!(info.flags.contains(ParamInfoFlags::IS_STEPPED), param.steps > 0, "{id}");
        assert_eq!(info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE), param.is_automatable, "{id}");
        assert!((info.default_value / param.max() - param.default_position).abs() < 1e-6, "{id}");

        let values = if param.steps > 0 { (0..=param.steps).map(f64::from).collect() } else { POSITIONS.to_vec() };
        for (value, wanted) in values.into_iter().zip(param.texts) {
            let mut text = [0; 256];
            let text = params.value_to_text(&plugin, param.number, value, &mut text).unwrap();
            assert_eq!(String::from_utf8_lossy(text).split(' ').next(), Some(wanted), "{id} at {value}");
        }
    }
}

#[test]
fn each_numeric_id_moves_the_value_that_is_saved_under_its_string_id() {
    let mut track = Track::new(2);
    for param in released() {
        // The end that is farther from the default is sure to be a change.
        let (value, wanted) = match param.default_position < 0.5 {
            true => (param.max(), param.texts[param.texts.len() - 1]),
            false => (0.0, param.texts[0]),
        };
        track.set_by_number(param.number, value);
        assert_eq!(decode(&track.save())["params"][&param.id], wanted, "{}", param.id);
        track.set_by_number(param.number, param.default_position * param.max());
    }
}

#[test]
fn new_parameters_come_last_and_all_stand_in_small_modules() {
    let mut track = Track::new(2);
    let (params, plugin) = track.extension::<PluginParams>();
    let numbers: Vec<ClapId> = released().iter().map(|param| param.number).collect();
    let mut sizes = HashMap::<Vec<u8>, usize>::new();
    let mut buffer = ParamInfoBuffer::new();
    for index in 0..params.count(&plugin) {
        let info = params.get_info(&plugin, index, &mut buffer).unwrap();
        assert_eq!(numbers.contains(&info.id), (index as usize) < numbers.len());
        *sizes.entry(info.module.to_vec()).or_default() += 1;
    }
    assert!(sizes.iter().all(|(module, &size)| !module.is_empty() && size <= 20));
    let menu: HashSet<_> = sizes.keys().map(|module| module.split(|&letter| letter == b'/').next()).collect();
    assert!(menu.len() <= 12, "{} entries at the top", menu.len());
}
