mod common;

use auricle_dsp::{Param, Settings};
use common::Desk;

#[test]
fn the_reference_page_is_current() {
    let page = include_str!("../../docs/reference/parameters.md").replace("\r\n", "\n");
    let (generated, _) = Desk::new().run("params --markdown");
    assert!(generated == page, "run `cargo run --release -- params --markdown > docs/reference/parameters.md`");
}

#[test]
fn every_parameter_is_listed_in_a_form_that_sets_its_default() {
    let (said, _) = Desk::new().run("params");
    let listed = said.lines().filter(|line| !line.starts_with("   ")).filter_map(|line| line.strip_prefix("  "));
    let listed: Vec<_> = listed.map(|line| line.split_once('=').unwrap()).collect();
    for param in Param::all() {
        let folded = ["ch", "obj"].into_iter().find_map(|kind| {
            Some(format!("{kind}N{}", param.id().strip_prefix(kind)?.trim_start_matches(char::is_numeric)))
        });
        let row = listed.iter().find(|(id, _)| *id == param.id() || Some(*id) == folded.as_deref());
        let mut settings = Settings::default();
        settings.set_text(param.id(), row.unwrap_or_else(|| panic!("{} is not listed", param.id())).1).unwrap();
        assert_eq!(settings, Settings::default());
    }
}
