fn main() {
    println!("cargo::rerun-if-changed=src/parser.c");
    cc::Build::new().std("c11").file("src/parser.c").compile("tree-sitter-rewright");
}
