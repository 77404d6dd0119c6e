//! Bundles the C++ library that CaDiCaL needs, where the compiler has it as an archive. C programs can then link
//! libisat3.a without naming it, and the program starts faster.

use std::path::Path;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let answer = cc::Build::new().cpp(true).get_compiler().to_command().arg("-print-file-name=libstdc++.a").output();
    let text = answer.map(|answer| String::from_utf8_lossy(&answer.stdout).into_owned()).unwrap_or_default();
    let archive = Path::new(text.trim());
    if let Some(folder) = archive.parent().filter(|_| archive.is_absolute() && archive.exists()) {
        println!("cargo::rustc-link-search=native={}", folder.display());
        println!("cargo::rustc-link-lib=static=stdc++");
    }
}
