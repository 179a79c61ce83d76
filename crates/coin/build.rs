//! Compiles the C++ shim with the headers and switches that COIN-OR itself was compiled with.

use std::env;

const HEADER_SWITCHES: [&str; 12] = [
    "HAVE_CFLOAT",
    "HAVE_CMATH",
    "HAVE_INTTYPES_H",
    "HAVE_MEMORY_H",
    "HAVE_STDINT_H",
    "HAVE_STDIO_H",
    "HAVE_STDLIB_H",
    "HAVE_STRINGS_H",
    "HAVE_STRING_H",
    "HAVE_SYS_STAT_H",
    "HAVE_SYS_TYPES_H",
    "HAVE_UNISTD_H",
];

fn main() {
    println!("cargo:rerun-if-changed=shim");
    let includes = env::var_os("DEP_CBC_INCLUDE").expect("cbc-src names its header directories");
    let libraries = env::var("DEP_CBC_COINFLAGS").expect("cbc-src names its libraries");

    let mut build = cc::Build::new();
    build.cpp(true).std("c++14").warnings(false).define("NDEBUG", None).includes(env::split_paths(&includes));
    for switch in HEADER_SWITCHES {
        build.define(switch, None);
    }
    for library in libraries.split(';') {
        build.define(&format!("COIN_HAS_{library}"), None);
    }
    if build.get_compiler().is_like_msvc() {
        build.flag("-EHsc");
    }
    build.files(["shim/simplex.cpp", "shim/cuts.cpp", "shim/zero_half.cpp", "shim/cbc.cpp"]).compile("robnet_shim");
}
