//! Copies out of the manual the Rust examples that use `rand_core`.

use std::path::Path;
use std::{env, fs};

fn main() {
    for page in ["plugins", "library"] {
        let path = format!("../../docs/reference/{page}.md");
        println!("cargo::rerun-if-changed={path}");
        let text = fs::read_to_string(&path).unwrap();
        let mut examples = text.split("```").filter_map(|block| block.strip_prefix("rust"));
        let example = examples.find(|example| example.contains("rand_core")).unwrap();
        let out = Path::new(&env::var("OUT_DIR").unwrap()).join(format!("{page}.rs"));
        fs::write(out, example).unwrap();
    }
}
