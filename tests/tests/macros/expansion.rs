//! The expansions in the manual are the real ones. `MM_BLESS=1` rewrites them.

use quote::quote;

#[test]
fn the_manual_shows_real_expansions() {
    let functions = [
        (
            "winograd",
            quote!(
                fn mul(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;
            ),
        ),
        (
            "karatsuba",
            quote!(
                fn mul<T: Ring>(a: &[T; 2], b: &[T; 2]) -> [T; 3];
            ),
        ),
    ];
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/expansion.md");
    let page = std::fs::read_to_string(path).unwrap();
    let mut parts: Vec<String> = page.split("```").map(String::from).collect();
    assert_eq!(parts.len(), 2 * functions.len() + 1);
    for (part, (scheme, function)) in parts.iter_mut().skip(1).step_by(2).zip(functions) {
        let expanded = syn::parse2(mm_expand::mm_scheme(quote!(#scheme), function)).unwrap();
        *part = format!("rust\n{}", prettyplease::unparse(&expanded));
    }
    if std::env::var_os("MM_BLESS").is_some() {
        std::fs::write(path, parts.join("```")).unwrap();
    } else {
        assert_eq!(page, parts.join("```"));
    }
}
