//! A `directions.csv` that a spreadsheet saved in its country's code page.

mod common;

use std::fs;

#[test]
fn the_files_that_exist_decide_the_code_page() {
    let names: [(&str, &[u8]); 6] = [
        ("cœur–1", b"c\x9cur\x961"),
        ("tył", b"ty\xb3"),
        ("лево", b"\xeb\xe5\xe2\xee"),
        ("左ソ", b"\x8d\xb6\x83\x5c"),
        ("Süd", b"S\x81d"),
        ("arrière", b"arri\x8fre"),
    ];
    for (name, bytes) in names {
        let folder = tempfile::tempdir().unwrap();
        let write =
            |name: &str| common::write_wav(&folder.path().join(format!("{name}.wav")), 48_000, &[vec![1.0], vec![0.5]]);
        write(name);
        fs::write(folder.path().join("directions.csv"), [b"file,azimuth\n", bytes, b".wav,40\n"].concat()).unwrap();
        assert_eq!(common::ears_at(&common::load(folder.path()), 40.0, 0.0)[1], [0.5], "{name}");
        if name == "tył" {
            write("ty³");
            common::assert_refused(folder.path(), &["different code pages", "UTF-8"]);
        }
    }
}
