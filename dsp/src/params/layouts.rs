//! One list of layouts for the user, kept in two parameters for hosts.

use super::choice::{Choice, ExtraLayout, LayoutChoice};
use super::{Param, Settings};
use crate::error::Error;

/// Every name that `layout` takes as text, in the order of a menu.
pub fn layout_names() -> &'static [&'static str] {
    &[
        "auto", "mono", "stereo", "lcr", "quad", "5.0", "5.0.4", "5.1", "5.1.2", "5.1.4", "6.1", "7.0", "7.0.2",
        "7.0.4", "7.1", "7.1.2", "7.1.4", "7.1.6", "9.1.4", "9.1.6", "22.2", "13+5+2", "custom",
    ]
}

impl Settings {
    /// The chosen one of [`layout_names`].
    #[doc(hidden)]
    pub fn layout_name(&self) -> &'static str {
        match (self.chosen(), self.chosen::<ExtraLayout>()) {
            (LayoutChoice::Auto, extra) if extra != ExtraLayout::Off => extra.name(),
            (layout, _) => layout.name(),
        }
    }

    pub(super) fn set_layout(&mut self, text: &str) -> Result<(), Error> {
        let text = text.trim();
        // A channel map calls LCR `3.0`, and its name must be good for choosing the layout.
        let name = if text == "3.0" { ExtraLayout::Lcr.name() } else { text };
        if !layout_names().iter().any(|known| known.eq_ignore_ascii_case(name)) {
            let names = layout_names().join(", ");
            return Err(Error::Param(format!("`{text}` is no value for layout; use one of {names}")));
        }
        for param in [Param::LAYOUT, Param::LAYOUT_EXTRA] {
            self.set(param, param.parse(name).unwrap_or(param.default_value()));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_of_both_lists_replaces_any_other() {
        let mut settings = Settings::default();
        assert_eq!(layout_names().len(), LayoutChoice::NAMES.len() + ExtraLayout::NAMES.len() - 1);
        for before in layout_names() {
            for name in LayoutChoice::NAMES.iter().chain(&ExtraLayout::NAMES[1..]) {
                settings.set_text("layout", before).unwrap();
                settings.set_text("layout", &name.to_uppercase()).unwrap();
                assert_eq!(settings.layout_name(), *name);
            }
        }
        assert!(settings.set_text("layout", "off").unwrap_err().to_string().contains("9.1.4"));
    }

    #[test]
    fn a_position_of_the_first_list_wins_over_the_second() {
        let mut settings = Settings::default();
        settings.set_text("layout", "quad").unwrap();
        settings.set(Param::LAYOUT, 3.0);
        assert_eq!(settings.layout_name(), "5.1");
    }
}
