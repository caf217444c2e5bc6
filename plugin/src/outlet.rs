//! Takes what an engine has rendered to the host's outputs.

use auricle_dsp::{Bus, Settings, Speaker};

#[derive(Clone, Copy)]
pub(crate) enum Outlet {
    /// The channels stay where the engine has put them.
    InOrder,
    /// The ears go to these channels, where the host has its front pair.
    Ears { left: usize, right: usize },
    /// The one output gets the mean of the ears, so a sound from the front keeps the level that it has in each.
    Folded,
}

impl Outlet {
    pub fn new(output: &Bus, settings: &Settings) -> Self {
        let find = |wanted| output.positions()?.iter().position(|&speaker| speaker == wanted);
        match (find(Speaker::FrontLeft), find(Speaker::FrontRight)) {
            _ if output.channels() == 1 => Self::Folded,
            (Some(left), Some(right)) if !settings.feeds_loudspeakers() => Self::Ears { left, right },
            _ => Self::InOrder,
        }
    }

    /// Never allocates.
    pub fn apply(self, channels: &mut [&mut [f32]]) {
        match (self, channels) {
            (Self::Ears { left, right }, channels) => {
                exchange(channels, 0, left);
                exchange(channels, if left == 1 { 0 } else { 1 }, right);
            }
            (Self::Folded, [left, right, ..]) => {
                for (left, right) in left.iter_mut().zip(right.iter()) {
                    *left = 0.5 * (*left + right);
                }
            }
            _ => {}
        }
    }
}

fn exchange(channels: &mut [&mut [f32]], first: usize, second: usize) {
    if let Ok([first, second]) = channels.get_disjoint_mut([first, second]) {
        for (a, b) in first.iter_mut().zip(second.iter_mut()) {
            std::mem::swap(a, b);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ears_reach_any_two_channels() {
        for left in 0..4 {
            for right in (0..4).filter(|&right| right != left) {
                let mut samples = [1.0, 2.0, 0.0, 0.0];
                Outlet::Ears { left, right }.apply(&mut samples.each_mut().map(std::slice::from_mut));
                assert_eq!((samples[left], samples[right], samples.iter().sum::<f32>()), (1.0, 2.0, 3.0));
            }
        }
    }
}
