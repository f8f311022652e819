//! Small files that would make huge work are refused, and large schemes that pack well are not.

mod common;
mod samples;

use mm_schemes::read::{self, Format};
use mm_schemes::{ErrorKind, Proof, Stage, Verified, evaluate, write};
use samples::containers::{element, mat, variable};
use samples::{Sample, npy, zipped};

fn refusal(bytes: &[u8]) -> String {
    let error = read::from_bytes(bytes, None).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unreadable, "{error}");
    error.to_string()
}

fn assert_refused(bytes: &[u8], cause: &str) {
    let refusal = refusal(bytes);
    assert!(refusal.contains(cause), "{refusal}");
}

/// An archive with this array as each of its three members.
fn thrice(array: &[u8]) -> Vec<u8> {
    zipped(&[("u", array), ("v", array), ("w", array)])
}

#[test]
fn repeated_coefficients_are_refused_in_any_element_type() {
    for (element, one) in [
        ("|i1", &[1][..]),
        ("|b1", &[1]),
        (">i2", &[0, 1]),
        ("<f4", &0.3f32.to_le_bytes()),
    ] {
        let array = npy(element, "(100, 1000)", &one.repeat(100_000));
        assert_refused(&thrice(&array), "this archive expands too far");
    }
}

#[test]
fn false_sizes_in_the_directory_hide_nothing() {
    let archive = zipped(&[("only", &npy("|i1", "(3, 100, 1000)", &[1; 300_000]))]);
    let directory = archive
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    // The packed size is overstated, and then the unpacked one understated.
    for (field, size) in [(20, 1u32 << 30), (24, 1)] {
        let mut archive = archive.clone();
        archive[directory + field..][..4].copy_from_slice(&size.to_le_bytes());
        let refusal = refusal(&archive);
        assert!(
            refusal.contains("expands too far") || refusal.contains("not a sound archive"),
            "{refusal}"
        );
    }
}

#[test]
fn declared_shapes_are_checked_before_any_data() {
    for (shape, cause) in [
        ("(4, 4000000000)", "too many bytes in an unpacked entry"),
        ("(0, 4000000000)", "too many bytes in an unpacked entry"),
        ("(60000, 400000)", "too many bytes in an unpacked entry"),
        (
            "(3, 1000, 1000)",
            "2 bytes do not make an array of the shape [3, 1000, 1000]",
        ),
        ("(1, 1)", "more than 1 bytes do not make"),
    ] {
        assert_refused(&npy("|i1", shape, &[1, 1]), cause);
    }
    assert_refused(
        b"\x93NUMPY\x02\x00\xff\xff\xff\x7f",
        "too many bytes in an array's header",
    );
    assert_refused(
        &npy("<f8", "(3, 10, 40000)", &vec![0; 9_600_000]),
        "too many bytes of zeros",
    );
}

#[test]
fn a_pickle_gains_nothing_by_repeating_an_array() {
    let array = |shape: &[u8], element: &[u8], data: &[u8]| {
        let start = b"cnumpy\n_reconstruct\n)R(K\x01";
        [
            start,
            shape,
            b"cnumpy\ndtype\nC\x02",
            element,
            b"\x85R(K\x03C\x01|tb\x89",
            data,
            b"tb",
        ]
        .concat()
    };
    let repeated = |shape: &[u8], ones: usize| {
        let data = [&b"B"[..], &(ones as u32).to_le_bytes(), &vec![1; ones]].concat();
        // The first member is memoised, and fetched twice.
        let members = [&b"]("[..], &array(shape, b"i1", &data), b"q\x01h\x01h\x01e"].concat();
        let pickle = [&array(b"K\x03\x85", b"O8", &members)[..], b"."].concat();
        zipped(&[("only", &npy("|O", "(3,)", &pickle))])
    };
    assert_eq!(
        read::from_bytes(&repeated(b"K\x01K\x01\x86", 1), None)
            .unwrap()
            .scheme
            .rank(),
        1
    );
    assert_refused(
        &repeated(b"K\x64K\xc8\x86", 20_000),
        "this archive expands too far",
    );
}

#[test]
fn the_limits_hold_in_every_container() {
    let ones = variable("U", 9, [100, 10_000], &element(2, &vec![1; 1_000_000]));
    assert_refused(&mat(&[ones], true), "this archive expands too far");
    let vast = variable("U", 6, [1 << 20, 1 << 20], &element(9, &[1; 8]));
    assert_refused(&mat(&[vast], false), "too many bytes in an unpacked entry");
    let nested = (0..40).fold(element(14, &[]), |inner, _| variable("", 1, [1, 1], &inner));
    assert_refused(&mat(&[nested], false), "too many nested lists");

    // Each list has the one before it eight times, and then a list has itself.
    let repeated = b"](h\x00h\x00h\x00h\x00h\x00h\x00h\x00h\x00eq\x00".repeat(12);
    assert_refused(
        &[b"\x80\x02K\x01q\x00", &repeated[..], b"."].concat(),
        "expands too far",
    );
    assert_refused(b"\x80\x02]q\x00h\x00a.", "too many nested lists");

    let sparse = r#"{"indptr": [0, 1], "indices": [4000000000], "data": [1]}"#;
    assert_refused(sparse.as_bytes(), "too many rows or columns");
    let empty = r#"{"row": [0], "col": [0], "data": [1], "shape": [4, 400000]}"#;
    assert_refused(
        format!("[{empty}, {empty}, {empty}]").as_bytes(),
        "too many products for 3 nonzero",
    );
    let deep = format!("{}1{}", "[".repeat(40), "]".repeat(40));
    assert_refused(deep.as_bytes(), "too many nested lists");
    assert_refused(format!("u = {deep}").as_bytes(), "too many nested lists");
    let long = format!("u = [[1{}]]", "0".repeat(300));
    assert_refused(
        format!("{long}\nv = [[1, 1{}]]", "0".repeat(300)).as_bytes(),
        "too many digits",
    );
    assert_refused(&vec![b' '; (64 << 20) + 1], "too many bytes in the file");

    assert_refused(
        "\\frac{".repeat(1000).as_bytes(),
        "too many nested commands",
    );
    assert_refused(
        b"Title\nc11 = a[60000, 60000] * b11",
        "too many entries in a matrix",
    );
    let rounds = format!("Title\n{}", "c11 = a11 * b11\n".repeat(100));
    assert_refused(rounds.as_bytes(), "too many results");
}

#[test]
fn large_schemes_that_pack_well_still_open() {
    for expression in [
        "winograd * winograd * winograd * winograd",
        "classical(12, 12, 12)",
    ] {
        let scheme = evaluate(expression).unwrap();
        let [u, v, w] = Stage::ALL.map(|stage| {
            let rows = scheme.map().length(stage);
            let cols = scheme.rank();
            let mut data = vec![0; rows * cols];
            for (col, form) in scheme.factors(stage).iter().enumerate() {
                form.terms()
                    .iter()
                    .for_each(|(row, x)| data[row * cols + col] = x.to_i64().unwrap() as u8);
            }
            npy("|i1", &format!("({rows}, {cols})"), &data)
        });
        let loaded = read::from_bytes(&zipped(&[("u", &u), ("v", &v), ("w", &w)]), None)
            .unwrap()
            .scheme;
        assert!(
            Stage::ALL
                .into_iter()
                .all(|stage| loaded.factors(stage) == scheme.factors(stage))
        );
        assert_eq!(loaded.proof(), Proof::Exact);
    }
}

#[test]
fn a_short_text_cannot_declare_a_huge_scheme() {
    for (text, cause) in [
        (
            "shape 90x100x110\nc11 = a11 * b11",
            "needs at least 11000 products, and this has 1",
        ),
        (
            "target 60x60x60 + 50x50x50\nc0 = a0 * b0",
            "needs at least 6100 products",
        ),
        (
            "target polynomial\nc0 = a0 * b0\nc400 = a200 * b200",
            "needs at least 401 products",
        ),
    ] {
        let error = read::from_text(text).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Wrong && error.to_string().contains(cause),
            "{error}"
        );
    }
    for (format, text) in [
        (Format::Sms, "400000 4 R\n1 1 1\n0 0 0\n"),
        (Format::Slp, "o0:=i400000;"),
    ] {
        let error = Sample {
            format,
            files: vec![text.into(); 3],
        }
        .load()
        .unwrap_err()
        .to_string();
        assert!(
            error.contains(&format!("for a file of {} bytes", text.len())),
            "{error}"
        );
    }
}

#[test]
fn the_quick_test_agrees_with_the_proof() {
    let scheme = evaluate("strassen * strassen * strassen * strassen").unwrap();
    let text = write::exp(&scheme, scheme.map().shape().unwrap());
    let error = read::from_text(text.split_once('\n').unwrap().1).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Wrong && error.to_string().contains("has coefficient"),
        "{error}"
    );

    // Modulo 2, the target's even coefficient is 0.
    let sum = |letter: char| {
        (0..130)
            .map(|at| format!("{letter}{at}"))
            .collect::<Vec<_>>()
            .join("+")
    };
    let product = format!("({})*({})", sum('a'), sum('b'));
    let text = format!("modulo 2\ntarget c0 = {product} + 2*a130*b0\nc0 = {product}");
    assert_eq!(
        read::from_text(&text).as_ref().map(Verified::proof),
        Ok(Proof::Exact)
    );
}

#[test]
fn powers_are_exact() {
    for text in [
        "3^13 / 1594323",
        "2^-511 * 2^511",
        "(-2/3)^5 * -243/32",
        "7^0",
        "(1 + lambda)^3 - lambda^3",
    ] {
        let scheme = read::from_text(&format!("c11 = ({text}) * a11 * b11")).unwrap();
        assert_eq!(
            scheme.error_degree(),
            if text.contains("lambda") { 2 } else { 0 }
        );
    }
}
