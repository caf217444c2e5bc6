//! Cuts a block at its automation points, but never much more often than the engine's controls are updated. The
//! wrappers would cut at every point, and some hosts send one on every sample.

use std::ops::Range;

/// The engine updates its controls about this many times a second.
const CONTROL_RATE: usize = 375;

/// A control period is cut at no more than this many frames. If more have points, they all wait for its end.
const MOST_CUTS: usize = 4;

/// The automation that a host sends with one block.
pub(super) trait Points {
    /// Gives the frame of every point, in any order.
    fn for_each_frame(&self, visit: impl FnMut(usize));

    /// Puts into effect every point up to and including `frame`, which grows from call to call.
    fn apply_until(&mut self, frame: usize);

    /// Puts into effect all that is left, even beyond the block's end.
    fn finish(&mut self) {
        self.apply_until(usize::MAX);
    }
}

pub(super) struct Cutter {
    period: usize,
    /// For each frame of a block, whether a piece begins there.
    is_cut: Vec<bool>,
}

impl Cutter {
    pub fn new(rate: u32, max_frames: usize) -> Self {
        Self { period: (rate as usize / CONTROL_RATE).next_power_of_two(), is_cut: vec![false; max_frames] }
    }

    /// The pieces of a block of at most `max_frames`, in order. Does not allocate.
    pub fn pieces<'a, P: Points>(
        &'a mut self,
        frames: usize,
        points: &P,
    ) -> impl Iterator<Item = Range<usize>> + use<'a, P> {
        let frames = frames.min(self.is_cut.len());
        let is_cut = &mut self.is_cut[..frames];
        is_cut.fill(false);
        points.for_each_frame(|frame| {
            if let Some(cut) = is_cut.get_mut(frame) {
                *cut = true;
            }
        });
        let mut has_waiting_points = false;
        for period in is_cut.chunks_mut(self.period) {
            period[0] |= has_waiting_points;
            has_waiting_points = period[1..].iter().filter(|&&cut| cut).count() > MOST_CUTS;
            if has_waiting_points {
                period[1..].fill(false);
            }
        }
        is_cut.chunk_by(|_, &cut| !cut).scan(0, |end, piece| {
            let start = std::mem::replace(end, *end + piece.len());
            Some(start..*end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Points for Vec<usize> {
        fn for_each_frame(&self, visit: impl FnMut(usize)) {
            self.iter().copied().for_each(visit);
        }

        fn apply_until(&mut self, _: usize) {}
    }

    fn pieces(rate: u32, frames: usize, points: &Vec<usize>) -> Vec<Range<usize>> {
        Cutter::new(rate, frames).pieces(frames, points).collect()
    }

    #[test]
    fn a_point_on_every_sample_gives_one_piece_for_each_control_period() {
        let points = (0..300).collect();
        assert_eq!(pieces(44_100, 300, &points), [0..128, 128..256, 256..300]);
        assert_eq!(pieces(48_000, 300, &points), [0..128, 128..256, 256..300]);
        assert_eq!(pieces(96_000, 300, &points), [0..256, 256..300]);
    }

    #[test]
    fn sparse_points_keep_their_samples() {
        assert_eq!(pieces(48_000, 512, &vec![300, 7, 8, 7, 0, 512, 9000]), [0..7, 7..8, 8..300, 300..512]);
        assert_eq!(pieces(48_000, 0, &vec![0]), []);
    }

    #[test]
    fn any_points_give_few_pieces_and_none_waits_for_a_whole_period() {
        let mut random = fastrand::Rng::with_seed(15);
        for _ in 0..300 {
            let frames = random.usize(1..1500);
            let count = random.usize(..40).pow(random.u32(1..=2));
            let points: Vec<usize> = (0..count).map(|_| random.usize(..frames)).collect();
            let pieces = pieces(48_000, frames, &points);
            assert!(pieces.len() <= (MOST_CUTS + 1) * frames.div_ceil(128));
            assert!(pieces.iter().cloned().flatten().eq(0..frames));
            for point in points {
                let applied = pieces.iter().map(|piece| piece.start).find(|&start| start >= point);
                assert!(applied.unwrap_or(frames) < point + 128);
            }
        }
    }
}
