//! The parts of parameter handling that nice-plug reserves for its wrappers.

use auricle_dsp::Settings;
use nice_plug::prelude::{ParamPtr, Params};

use crate::params::HostParams;

// SAFETY: the handles point into a vector that is never changed after construction.
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.handles().map(|(param, handle)| (param.id().to_owned(), handle, param.group().to_owned())).collect()
    }
}

impl HostParams {
    /// Sets every value without telling the host, as loading a state does.
    pub fn overwrite(&self, settings: &Settings) {
        self.keep_exactly(settings);
        for (param, handle) in self.handles() {
            // SAFETY: `self` keeps the handle valid, and the values behind it are atomics.
            unsafe { handle._internal_set_normalized_value(param.to_normalized(settings.get(param))) };
        }
    }
}
