//! Sorts the speakers into groups that each share a tail, by graph colouring.
//!
//! Two sends of one sound into one tail leave notches for the whole decay. Speakers that a sound is panned between
//! therefore get different tails: neighbours on the panner's hull, and left/right mirror images.

use crate::geometry::Direction;
use crate::panning::vbap::Vbap;

/// Fewer would do for some layouts, but would leave more speakers to each tail.
const FEWEST_GROUPS: usize = 4;

/// A speaker this many degrees from another's mirror image still makes a pair with it.
const MIRROR_DEGREES: f32 = 15.0;

/// Speakers within this many degrees have the same tail in the room.
const SAME_PLACE_DEGREES: f32 = 0.5;

/// The choices that are tried before the search allows itself one more group.
const SEARCH_STEPS: usize = 2000;

pub(super) struct Groups {
    /// The groups count from 0, and none is empty.
    of_speakers: Vec<usize>,
    /// Per speaker, those that a sound is panned with.
    rivals: Vec<Vec<usize>>,
}

impl Groups {
    pub fn single(speakers: usize) -> Self {
        Self { of_speakers: vec![0; speakers], rivals: vec![Vec::new(); speakers] }
    }

    /// Depends on nothing but the directions and their order.
    pub fn apart(directions: &[Direction]) -> Self {
        let mut places: Vec<Direction> = Vec::new();
        let mut place_of_speaker = Vec::new();
        for &direction in directions {
            let known = places.iter().position(|place| place.angle_to(direction) < SAME_PLACE_DEGREES);
            place_of_speaker.push(known.unwrap_or(places.len()));
            if known.is_none() {
                places.push(direction);
            }
        }
        let mut search = Search::new(&places);
        while !search.complete() {
            search.colour_count += 1;
            search.steps_left = SEARCH_STEPS;
        }
        let rivals_at = |&place: &usize| {
            (0..directions.len()).filter(|&other| search.rivals[place].contains(&place_of_speaker[other])).collect()
        };
        Self {
            of_speakers: place_of_speaker.iter().filter_map(|&place| search.colours[place]).collect(),
            rivals: place_of_speaker.iter().map(rivals_at).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.of_speakers.iter().max().map_or(0, |last| last + 1)
    }

    pub fn of_speakers(&self) -> &[usize] {
        &self.of_speakers
    }

    pub fn are_rivals(&self, a: usize, b: usize) -> bool {
        self.rivals[a].contains(&b)
    }

    /// Of one item per speaker, those of the group.
    pub fn members<'a, T>(&self, group: usize, items: &'a [T]) -> Vec<&'a T> {
        items.iter().zip(&self.of_speakers).filter(|(_, own)| **own == group).map(|(item, _)| item).collect()
    }
}

/// Brélaz's DSATUR, with backtracking.
struct Search {
    /// Per speaker: those that must not have its colour, and the angle to every speaker.
    rivals: Vec<Vec<usize>>,
    angles: Vec<Vec<f32>>,
    colours: Vec<Option<usize>>,
    colour_count: usize,
    steps_left: usize,
}

impl Search {
    fn new(directions: &[Direction]) -> Self {
        let mut pairs = Vbap::new(directions).neighbours();
        pairs.extend((0..directions.len()).filter_map(|speaker| Some([speaker, mirror_of(speaker, directions)?])));
        let mut rivals = vec![Vec::new(); directions.len()];
        for [a, b] in pairs {
            if a != b && !rivals[a].contains(&b) {
                rivals[a].push(b);
                rivals[b].push(a);
            }
        }
        Self {
            rivals,
            angles: directions.iter().map(|from| directions.iter().map(|&to| from.angle_to(to)).collect()).collect(),
            colours: vec![None; directions.len()],
            colour_count: FEWEST_GROUPS,
            steps_left: SEARCH_STEPS,
        }
    }

    /// Colours the remaining speakers, or leaves them as they were.
    fn complete(&mut self) -> bool {
        let open = (0..self.colours.len()).filter(|&speaker| self.colours[speaker].is_none());
        let freedom = |&speaker: &usize| (self.allowed(speaker).count(), usize::MAX - self.rivals[speaker].len());
        let Some(speaker) = open.min_by_key(freedom) else { return true };
        // The colour that is farthest away comes first, for the sake of sounds that are wider than a triangle.
        let mut choices: Vec<usize> = self.allowed(speaker).collect();
        choices.sort_by_key(|&colour| std::cmp::Reverse(self.degrees_to_nearest(speaker, colour)));
        for colour in choices {
            if self.steps_left == 0 {
                break;
            }
            self.steps_left -= 1;
            self.colours[speaker] = Some(colour);
            if self.complete() {
                return true;
            }
            self.colours[speaker] = None;
        }
        false
    }

    fn allowed(&self, speaker: usize) -> impl Iterator<Item = usize> {
        // Unused colours are all alike, so only the first is worth trying.
        let used = self.colours.iter().flatten().max().map_or(0, |last| last + 1);
        let is_free =
            move |&colour: &usize| self.rivals[speaker].iter().all(|&rival| self.colours[rival] != Some(colour));
        (0..self.colour_count.min(used + 1)).filter(is_free)
    }

    /// In whole degrees, so that rounding does not decide between equal angles.
    fn degrees_to_nearest(&self, speaker: usize, colour: usize) -> u32 {
        let others = self.angles[speaker].iter().zip(&self.colours).filter(|(_, own)| **own == Some(colour));
        others.map(|(angle, _)| angle.round() as u32).min().unwrap_or(u32::MAX)
    }
}

/// The speaker nearest to this one's mirror image, which in the median plane is itself.
fn mirror_of(speaker: usize, directions: &[Direction]) -> Option<usize> {
    let image = Direction::new(-directions[speaker].azimuth, directions[speaker].elevation);
    let angles = directions.iter().map(|direction| direction.angle_to(image)).enumerate();
    angles.filter(|&(_, angle)| angle <= MIRROR_DEGREES).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(other, _)| other)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::spread_out;
    use crate::layout::{Bus, ChannelMap};
    use crate::panning::vbap::TriangleHint;
    use crate::params::Settings;

    fn layout(name: &str) -> Vec<Direction> {
        let mut settings = Settings::default();
        settings.set_text("layout", name).unwrap();
        let map = ChannelMap::resolve(&Bus::counted(24), &settings).unwrap();
        map.speakers().map(|(.., direction)| direction).collect()
    }

    /// Pans a sound all over the sphere, and checks the real speakers that play it. Returns the number of groups.
    fn check(directions: &[Direction]) -> usize {
        let groups = Groups::apart(directions);
        let group = groups.of_speakers();
        assert!((0..groups.count()).all(|index| group.contains(&index)));
        let vbap = Vbap::new(directions);
        let mut hint = TriangleHint::default();
        // A flat top of more than four speakers plays two triangles at once, whose corners need not be neighbours.
        let top = directions.iter().map(|at| at.elevation).fold(0.0, f32::max);
        let has_wide_top = top > 0.0 && directions.iter().filter(|at| at.elevation == top).count() > 4;
        for step in 0..120 * 60 {
            let target = Direction::new(3.0 * (step % 120) as f32, 3.0 * (step / 120) as f32 - 89.0);
            if has_wide_top && target.elevation > top {
                continue;
            }
            let gains = vbap.vertex_gains(target.vector(), &mut hint);
            let vertices = gains.iter().map(|(vertex, _)| &vbap.vertex_speakers()[vertex]);
            let playing: Vec<usize> = vertices.filter(|own| own.len() == 1).map(|own| own[0].into()).collect();
            for (&a, &b) in playing.iter().flat_map(|a| playing.iter().map(move |b| (a, b))) {
                assert!(a == b || group[a] != group[b], "{a} and {b} at {target:?} in {directions:?}");
            }
        }
        for (a, left) in directions.iter().enumerate().filter(|(_, at)| at.vector()[1] > 0.01) {
            let right =
                directions.iter().position(|at| at.angle_to(Direction::new(-left.azimuth, left.elevation)) < 0.1);
            assert!(right.is_none_or(|b| group[a] != group[b]), "{left:?} in {directions:?}");
        }
        groups.count()
    }

    #[test]
    fn no_layout_pans_a_sound_within_a_group() {
        let names = ["5.1", "7.1", "5.1.2", "5.1.4", "7.1.2", "7.1.4", "9.1.6", "22.2", "13+5+2"];
        let counts = names.map(|name| check(&layout(name)));
        assert!(counts.iter().all(|count| (4..=5).contains(count)), "{counts:?}");
        assert_eq!((counts[5], counts[7]), (4, 5), "7.1.4 and 22.2");
    }

    #[test]
    fn nor_do_rings_grids_and_random_sets() {
        let ring: Vec<_> = (0..72).map(|step| Direction::new(5.0 * step as f32, 0.0)).collect();
        assert_eq!(check(&ring), 4);
        let grid: Vec<_> =
            (0..72).map(|step| Direction::new(30.0 * (step % 12) as f32, 25.0 * (step / 12) as f32 - 50.0)).collect();
        assert!(check(&grid) <= 6);
        let mut random = fastrand::Rng::with_seed(1);
        for count in [1, 2, 5, 6, 9, 14, 24, 40, 72] {
            let mut direction = || Direction::new(360.0 * random.f32(), (2.0 * random.f32() - 1.0).asin().to_degrees());
            let all: Vec<Direction> = (0..2 * count).map(|_| direction()).collect();
            let set: Vec<Direction> = spread_out(&all, count).into_iter().map(|index| all[index]).collect();
            assert!(check(&set) <= 6);
        }
    }

    #[test]
    fn speakers_in_one_place_share_a_group() {
        let mut directions = layout("7.1.4");
        directions.push(directions[1]);
        let groups = Groups::apart(&directions);
        assert_eq!(groups.of_speakers()[11], groups.of_speakers()[1]);
    }
}
