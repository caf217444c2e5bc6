//! The `.objects` file, and rendering from whatever it may hold.

use std::path::Path;
use std::sync::Arc;

use auricle_dsp::downmix::{PackedObject, Packer, SideInfo};
use auricle_dsp::internal::{Routing, build};
use auricle_dsp::{Motion, Placement, Player, Settings};
use auricle_formats::load_room;
use auricle_formats::side_file::{PendingSideFile, read};
use fastrand::Rng;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/mix-v1.objects");

fn noise(frames: usize, seed: u64) -> Vec<f32> {
    let mut random = Rng::with_seed(seed);
    (0..frames).map(|_| 0.2 * random.f32() - 0.1).collect()
}

fn pack(
    stems: &[Vec<f32>],
    gains: impl Fn(usize) -> [f32; 2],
    channels: usize,
    rate: u32,
) -> (SideInfo, Vec<Vec<f32>>) {
    let motion = |index: usize| {
        Motion::new(Placement::from_values([70.0 * index as f32, 10.0, 0.2 * index as f32, 0.3, -3.0, 0.0]))
    };
    let objects = (0..stems.len())
        .map(|index| PackedObject::new(format!("Stimme {index}"), motion(index), gains(index)).unwrap());
    let mut packer = Packer::new(objects.collect(), channels, rate).unwrap();
    let mix = packer.add(&stems.iter().map(Vec::as_slice).collect::<Vec<_>>());
    (packer.finish(), mix)
}

fn written(info: &SideInfo, path: &Path) -> usize {
    let pending = PendingSideFile::write(info, path).unwrap();
    let bytes = pending.bytes;
    pending.finish().unwrap();
    bytes
}

/// The second object is the first, 6 dB down, and the third is silent.
#[test]
fn version_1_is_read() {
    let info = read(FIXTURE.as_ref()).unwrap();
    assert_eq!((info.rate, info.frames, info.channels, info.tile_frames), (48_000, 48_000, 2, 2048));
    assert_eq!(info.objects.iter().map(|object| object.name.as_str()).collect::<Vec<_>>(), ["Voice", "Double", "Rest"]);
    assert!((info.objects[0].gains()[0] - 1.0).abs() < 1e-6 && info.objects[1].balance_db == 0.0);
    assert_eq!(info.objects[0].motion.at(0.5).azimuth, 45.0);
    let chunk = &info.chunks[0];
    assert_eq!((chunk.levels[100], chunk.levels[548], chunk.levels[996]), (0, 4, 31));
    assert_eq!((&chunk.pairs[..], chunk.correlations[100]), (&[[0, 1]][..], 7));
}

#[test]
fn any_cut_or_changed_byte_is_noticed() {
    let (whole, folder) = (std::fs::read(FIXTURE).unwrap(), tempfile::tempdir().unwrap());
    let path = folder.path().join("mix.objects");
    for at in 0..whole.len() {
        let mut changed = whole.clone();
        changed[at] ^= 1 << (at % 8);
        for bytes in [&whole[..at], &changed] {
            std::fs::write(&path, bytes).unwrap();
            assert!(read(&path).unwrap_err().to_string().contains("mix.objects"), "{at}");
        }
    }
}

#[test]
fn the_busiest_objects_take_under_four_kilobits_a_second_and_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mix.objects");
    for (count, rate) in [(1, 48_000), (2, 32_000), (3, 44_100), (12, 48_000)] {
        let (frames, mut random) = (4 * rate as usize, Rng::with_seed(4));
        let stem = |seed: u64| {
            let mut samples: Vec<f32> =
                noise(frames, seed).iter().zip(noise(frames, 99)).map(|(own, common)| own + common).collect();
            samples
                .chunks_mut(2048)
                .zip(std::iter::repeat_with(|| 0.01f32.powf(random.f32())))
                .for_each(|(tile, gain)| tile.iter_mut().for_each(|sample| *sample *= gain));
            samples
        };
        let (info, _) = pack(&(0..count).map(stem).collect::<Vec<_>>(), |_| [1.0, 0.5], 2, rate);
        assert!(8 * written(&info, &path) < 4000 * 4 * count as usize, "{count} at {rate} Hz");
        let back = read(&path).unwrap();
        assert!(
            back.objects == info.objects
                && back
                    .chunks
                    .iter()
                    .zip(&info.chunks)
                    .all(|(a, b)| a.levels == b.levels && b.pairs.starts_with(&a.pairs))
        );
    }
}

#[test]
fn silence_twins_and_singular_matrices_stay_bounded_in_any_blocks() {
    let (room, mut random) = (load_room("anechoic".as_ref()).unwrap().room, Rng::with_seed(9));
    for round in 0..24 {
        let stem = |_| match random.u8(..4) {
            0 => vec![0.0; 12_000],
            1 => noise(12_000, 1).iter().map(|sample| -sample).collect(),
            kind => noise(12_000, (kind - 1).into()),
        };
        let stems: Vec<Vec<f32>> = (0..1 + round % 5).map(stem).collect();
        let gains = |index: usize| {
            [[1.0, 1.0], [1.0, 0.0], [1.0, 1.0 + 1e-4 * index as f32], [0.01, 3.0 * index as f32]][round / 6]
        };
        let (info, mix) = pack(&stems, gains, if round == 7 { 1 } else { 2 }, 48_000);
        let mut settings = Settings::default();
        settings.set_text("parametric", ["covariance", "rotate", "predict", "dry"][round % 4]).unwrap();
        let routing = Routing::DownmixToHeadphones { room: &room, info: Arc::new(info), motions: &[] };
        let mut player = Player::new(build(routing, &settings, 48_000, 128).unwrap().0);
        let [whole, pieces] = [12_000, 37].map(|call| {
            let [mut left, mut right] = [0, 1].map(|_| vec![0.0; 12_000]);
            player.reset();
            for (index, (left, right)) in left.chunks_mut(call).zip(right.chunks_mut(call)).enumerate() {
                player.process(&mix.iter().map(|channel| &channel[index * call..]).collect::<Vec<_>>(), left, right);
            }
            [left, right].concat()
        });
        assert!(whole.iter().all(|sample| sample.abs() < 4.0), "round {round}");
        assert!(whole.iter().zip(pieces).all(|(a, b)| (a - b).abs() < 1e-5), "round {round}");
    }
}
