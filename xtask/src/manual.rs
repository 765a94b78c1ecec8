//! Runs the `rust` blocks of the manual as doctests. It lies here because a published crate must
//! not need files outside its package.

macro_rules! pages {
    ($($module:ident $file:literal),* $(,)?) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../docs/", $file))]
            mod $module {}
        )*

        #[test]
        fn every_page_with_rust_in_it_is_listed() {
            for page in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs")).unwrap() {
                let page = page.unwrap();
                let has_rust = std::fs::read_to_string(page.path()).unwrap().contains("```rust");
                assert!(!has_rust || [$($file),*].iter().any(|&file| page.file_name() == file), "{page:?}");
            }
        }
    };
}

#[cfg(doctest)]
#[doc = include_str!("released/examples-0.1.0.md")]
mod released_examples {}

pages!(certificates "certificates.md", crates "crates.md", eliminate "eliminate.md", functions "functions.md", exists_forall "exists-forall.md");
