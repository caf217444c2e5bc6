//! Packing a scene, and rendering from the downmix.

mod common;

use common::{Desk, RATE, left_minus_right, noise};

/// One object sounds on the left for a second, then the other on the right.
fn packed(downmix: &str) -> Desk {
    let (desk, second) = (Desk::new(), RATE as usize);
    desk.write("first.wav", &[noise(second, 1)]);
    desk.write("second.wav", &[[vec![0.0; second], noise(second, 2)].concat()]);
    let scene = "[[object]]\nfile = 'first.wav'\nazimuth = 80\n[[object]]\nfile = 'second.wav'\nazimuth = -80";
    std::fs::write(desk.path("scene.toml"), scene).unwrap();
    std::fs::write(desk.path("matrix.csv"), "left;right\n0,2;1\n1;0,5").unwrap();
    desk.run(&format!("pack scene.toml mix.wav --downmix {downmix}"));
    desk
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

#[test]
fn objects_come_out_of_any_downmix_where_and_when_they_were() {
    for downmix in ["stereo", "mono", "dual-mono", "matrix.csv"] {
        let desk = packed(downmix);
        desk.run("render scene.toml apart.wav --room anechoic");
        for variant in ["covariance", "rotate", "predict", "dry"] {
            desk.run(&format!(
                "render mix.wav out.wav --objects mix.objects --room anechoic --set parametric={variant}"
            ));
            let (ears, apart) = (desk.read("out.wav"), desk.read("apart.wav"));
            for (from, to) in [(0.1, 0.9), (1.1, 1.9)] {
                assert!(
                    (left_minus_right(&ears, RATE, from, to) - left_minus_right(&apart, RATE, from, to)).abs() < 0.5,
                    "{downmix} {variant}"
                );
            }
            let likeness = |lag: &usize| {
                ears[0][9000 + lag..].iter().zip(&apart[0][10_500..11_000]).map(|(a, b)| a * b).sum::<f32>()
            };
            let lag = (0..3000usize).map(|lag| (lag, likeness(&lag))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
            assert!(lag.abs_diff(1500) <= if variant == "rotate" { 24 } else { 1 }, "{downmix} {variant}: {lag}");
        }
    }
}

#[test]
fn another_scene_moves_and_mutes_objects_by_name() {
    let desk = packed("stereo");
    let remix = "[[object]]\nname = 'second'\nazimuth = 90\n[[object.keyframe]]\ntime = 2\nazimuth = -270\n[[object]]\nname = 'first'\ngain = -inf";
    std::fs::write(desk.path("remix.toml"), remix).unwrap();
    desk.run("render mix.wav out.wav --objects mix.objects --scene remix.toml --room anechoic");
    let ears = desk.read("out.wav");
    assert!(
        energy(&ears[0][..43_000]) < 1e-9
            && left_minus_right(&ears, RATE, 1.05, 1.25) < -6.0
            && left_minus_right(&ears, RATE, 1.75, 1.95) > 6.0
    );
}

#[test]
fn a_side_file_that_is_cut_short_or_from_another_mix_is_refused_by_name() {
    let desk = packed("stereo");
    desk.run("pack scene.toml other.wav --downmix matrix.csv");
    desk.run("pack scene.toml mono.wav --downmix mono");
    let whole = std::fs::read(desk.path("mix.objects")).unwrap();
    std::fs::write(desk.path("short.objects"), &whole[..whole.len() - 20]).unwrap();
    for (side, cause) in [
        ("other.objects", "another mix"),
        ("mono.objects", "another mix"),
        ("short.objects", "cut short"),
        ("scene.toml", "not an Auricle"),
    ] {
        let outcome = desk.command(&format!("render mix.wav out.wav --objects {side}"), &[]).output().unwrap();
        let message = String::from_utf8(outcome.stderr).unwrap();
        assert!(
            message.contains(side) && message.contains(cause) && !desk.path("out.wav").exists(),
            "{side}: {message}"
        );
    }
}

#[test]
fn plain_audio_is_not_taken_for_a_scene() {
    let desk = packed("stereo");
    let refusal = desk.command("pack first.wav other.wav", &[]).output().unwrap();
    let message = String::from_utf8_lossy(&refusal.stderr);
    assert!(!refusal.status.success() && message.contains("first.wav: is plain audio"), "{message}");
    assert!(!desk.path("other.wav").exists());
}
