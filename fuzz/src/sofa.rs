//! The input is an HDF5 file, or else a list of variables from which a sound one is built. Most damage to a file
//! stops in the HDF5 crate; the list takes odd shapes and values on to our own code.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use hdf5_pure::{AttrValue, FileBuilder};

const MAX_VALUES: u64 = 4096;

pub fn run(input: &[u8], folder: &Path) {
    let path = folder.join("room.sofa");
    if input.starts_with(b"\x89HDF") {
        fs::write(&path, input).unwrap();
    } else if build(&String::from_utf8_lossy(input), &path).is_none() {
        return;
    }
    crate::load_room(&path);
}

/// The first line is the data type, and each other is `name;type;units;shape;values`. Values repeat to fill the shape.
fn build(list: &str, path: &Path) -> Option<()> {
    let mut lines = list.lines();
    let mut file = FileBuilder::new();
    file.set_attr("DataType", AttrValue::String(lines.next()?.into()));
    let variables: BTreeMap<_, _> = lines.filter_map(|line| line.split_once(';')).collect();
    for (name, fields) in variables {
        let [kind, units, shape, values] = <[&str; 4]>::try_from(fields.split(';').collect::<Vec<_>>()).ok()?;
        let shape: Vec<u64> = shape.split(' ').filter_map(|size| size.parse().ok()).take(5).collect();
        let count = shape.iter().try_fold(1u64, |all, &size| all.checked_mul(size).filter(|&all| all <= MAX_VALUES))?;
        let values = values.split(' ').map(|value| value.parse().unwrap_or(0.0));
        let values: Vec<f64> = values.cycle().take(count as usize).collect();
        let dataset = file.create_dataset(name).with_f64_data(&values).with_shape(&shape);
        for (key, text) in [("Type", kind), ("Units", units)].into_iter().filter(|(_, text)| !text.is_empty()) {
            dataset.set_attr(key, AttrValue::String(text.into()));
        }
    }
    file.write(path).ok()
}
