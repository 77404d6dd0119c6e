//! No module of the solver imports from one that `lib.rs` lists after it.

use std::fs;
use std::path::{Path, PathBuf};

fn files(path: &Path) -> Vec<PathBuf> {
    fs::read_dir(path)
        .map_or(vec![path.into()], |entries| entries.flat_map(|entry| files(&entry.unwrap().path())).collect())
}

#[test]
fn imports_run_downward() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let layers: Vec<&str> = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    for file in files(&source).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let own = Path::new(file.strip_prefix(&source).unwrap().iter().next().unwrap()).file_stem().unwrap();
        let allowed = &layers[..=layers.iter().position(|layer| *layer == own).unwrap()];
        for path in fs::read_to_string(&file).unwrap().split("crate::").skip(1) {
            let module = path.split(|symbol: char| !symbol.is_alphanumeric() && symbol != '_').next().unwrap();
            assert!(allowed.contains(&module), "{} imports crate::{module}", file.display());
        }
    }
}
