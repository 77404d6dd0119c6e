//! Names the shared library, so that programs record that name and not the path they were linked by.

fn main() {
    let is_apple = std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    println!(
        "cargo::rustc-cdylib-link-arg=-Wl,{}",
        if is_apple { "-install_name,@rpath/libisat3.dylib" } else { "-soname,libisat3.so" }
    );
}
