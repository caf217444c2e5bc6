//! The one HRIR interpolator, through which still, turning and moving sounds get their direct sound.

mod interpolator;
mod window;

use self::interpolator::{AlignedHrir, LEAST_DELAY, SHIFT_TAPS};
pub(crate) use self::interpolator::{Fir, HrirInterpolator};
pub(crate) use self::window::DirectWindow;

/// The most directions that are interpolated among: about every 4 degrees of a sphere.
pub(crate) const MAX_DIRECTIONS: usize = 2600;
