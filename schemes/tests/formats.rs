//! Every format, from samples that the tests write themselves.

mod common;
mod samples;

use std::path::Path;

use common::{FRACTIONAL, multiplies};
use mm_schemes::read::{self, Format};
use mm_schemes::{Domain, ErrorKind, Proof, Scheme, Stage, evaluate, write};
use samples::{Sample, all, dense, factors, npy, oblong, zipped};

fn refusal(text: &str) -> String {
    read::from_text(text).unwrap_err().to_string()
}

#[test]
fn each_format_gives_the_scheme_back() {
    let long = evaluate("transpose(winograd * classical(1, 1, 6)) * classical(1, 1, 1)").unwrap();
    let modulo_2 = evaluate("laderman")
        .unwrap()
        .reduced_modulo_2()
        .unwrap()
        .verify()
        .unwrap();
    for scheme in [
        oblong(),
        read::from_text(FRACTIONAL).unwrap(),
        long,
        modulo_2,
    ] {
        for sample in all(&scheme) {
            let loaded = sample
                .load()
                .unwrap_or_else(|error| panic!("{}: {error}", sample.format));
            assert_eq!(
                (loaded.format, loaded.scheme.domain()),
                (sample.format, scheme.domain())
            );
            assert_eq!(
                factors(&loaded.scheme),
                factors(&scheme),
                "{}",
                sample.format
            );
            assert_eq!(loaded.files.len(), sample.files.len());
            assert!(
                loaded.notes.is_empty() && (scheme.is_modulo_2() || multiplies(&loaded.scheme))
            );
        }
    }
}

#[test]
fn files_as_people_save_them_read_the_same() {
    type Change = fn(&str) -> Vec<u8>;
    let changes: [Change; 9] = [
        |text| format!("\u{feff}{text}").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace(' ', "\t").into(),
        |text| format!("\n \n{}", text.replace('\n', " \n\n")).into(),
        |text| text.to_uppercase().into(),
        |text| text.replace('-', "−").replace(' ', "\u{a0}").into(),
        |text| text.trim_end().into(),
    ];
    for sample in all(&oblong())
        .into_iter()
        .filter(|sample| sample.format != Format::Npz)
    {
        for (number, change) in changes.iter().enumerate() {
            let files = sample
                .files
                .iter()
                .map(|bytes| change(std::str::from_utf8(bytes).unwrap()))
                .collect();
            let loaded = Sample { files, ..sample }
                .load()
                .unwrap_or_else(|error| panic!("{} {number}: {error}", sample.format));
            assert_eq!(factors(&loaded.scheme), factors(&oblong()));
        }
    }
}

#[test]
fn the_third_factor_is_found_either_way_round() {
    for scheme in [oblong(), evaluate("strassen").unwrap()] {
        let shape = scheme.map().shape().unwrap();
        let mut rows: Vec<_> = write::uvw(&scheme, shape)
            .lines()
            .map(String::from)
            .collect();
        let w = rows.split_off(rows.len() - shape.m * shape.n);
        rows.extend((0..w.len()).map(|at| w[at % shape.m * shape.n + at / shape.m].clone()));
        let swap = |(at, _)| (at + 1, at + 2);
        let mut exp = write::exp(&scheme, shape).into_bytes();
        let places: Vec<_> = std::str::from_utf8(&exp)
            .unwrap()
            .match_indices('c')
            .map(swap)
            .collect();
        places.into_iter().for_each(|(x, y)| exp.swap(x, y));
        let native = String::from_utf8(exp.clone()).unwrap().replace('c', "d");
        for bytes in [rows.join("\n").into_bytes(), exp, native.into_bytes()] {
            assert_eq!(
                factors(&read::from_bytes(&bytes, None).unwrap().scheme),
                factors(&scheme)
            );
        }
    }
}

#[test]
fn a_wrong_term_is_named_with_the_sizes_that_were_read() {
    let exp = write::exp(&oblong(), oblong().map().shape().unwrap());
    let error = read::from_text(&exp.replacen("a11", "a12", 1)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Wrong);
    assert!(
        error.to_string().contains("read 14 products") && error.to_string().contains("the term a1")
    );
}

#[test]
fn decimals_are_rounded_where_that_verifies() {
    let scheme = read::from_text(FRACTIONAL).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for noise in [0.0, 1e-11, 1e-7, 1e-4, 4e-3] {
        let mut cell = |value: &String| {
            let (numerator, denominator) = value.split_once('/').unwrap_or((value, "1"));
            let exact = numerator.parse::<f64>().unwrap() / denominator.parse::<f64>().unwrap();
            format!("{:.15e}", exact + noise * (random.f64() - 0.5))
        };
        let numbers: Vec<_> = dense(&scheme)
            .concat()
            .concat()
            .iter()
            .map(&mut cell)
            .collect();
        let loaded =
            read::from_bytes(format!("2 2 2 7\n{}", numbers.join(" ")).as_bytes(), None).unwrap();
        assert_eq!(factors(&loaded.scheme), factors(&scheme), "noise {noise}");
        assert!(noise == 0.0 || loaded.notes[0].contains("rounded"));
    }
    // Fractions, and our own format, are never rounded.
    assert!(refusal("(1000001/1000000 a11) b11 c11\n(2 a11) b12 c21").contains("1000001/1000000"));
    assert!(refusal("c11 = 1.000001 * a11 * b11").contains("1000001/1000000"));
    assert!(refusal("1.3\n#\n1\n#\n1").contains("13/10"));
}

#[test]
fn shared_sums_are_kept() {
    // Row 5 of U stands for a21 + a22, and a blank block says that V shares nothing.
    let u = "1 0 0 0 0 -1 1\n0 1 0 0 0 0 0\n0 0 0 0 0 0 -1\n0 0 0 1 0 0 0\n0 0 0 0 1 1 0\n0 0 1 0 0 0 0\n";
    let winograd = evaluate("winograd").unwrap();
    let shape = winograd.map().shape().unwrap();
    let flat = write::uvw(&winograd, shape);
    let text = format!(
        "{u}#{}# sums\n0 0 1 1\n1 1 -1 -1\n#\n\n",
        flat.split_once('#').unwrap().1
    );
    assert_eq!(read::from_text(&text).unwrap().additions(), 23);
    assert_eq!(read::from_text(&flat).unwrap().additions(), 24);
    assert_eq!(
        read::from_text(&write::reduced_json(&winograd, shape))
            .unwrap()
            .additions(),
        15
    );
}

#[test]
fn approximate_schemes_and_polynomial_products() {
    // a0 b1 + a1 b0 is a derivative, and here it fills out a 1x2x1 product.
    for lambda in ["x", "λ", "LAMBDA"] {
        let text = "1 1\nL 0\n#\nL 0\n1 1\n#\nLi -Li\n".replace('L', lambda);
        let scheme = read::from_text(&text).unwrap();
        assert!(scheme.is_approximate() && scheme.rank() == 2);
        let shape = scheme.map().shape().unwrap();
        for text in [
            write::uvw(&scheme, shape),
            write::json(&scheme, shape),
            write::exp(&scheme, shape),
        ] {
            assert_eq!(factors(&read::from_text(&text).unwrap()), factors(&scheme));
        }
    }
    let karatsuba = "1 1 0\n0 1 1\n#\n1 1 0\n0 1 1\n#\n1 0 0\n-1 1 -1\n0 0 1\n";
    assert_eq!(
        read::from_text(karatsuba).unwrap().map().to_string(),
        "polynomial product of 2 by 2 coefficients"
    );
    let complex = "1 1 0\n0 1 1\n#\n1 1 0\n0 1 1\n#\n1 0 -1\n-1 1 -1\n";
    assert!(
        refusal(complex)
            .contains("read 3 products, from 2 and 2 entries to 2; this is no matrix product")
    );
}

#[test]
fn indices_above_nine_may_run_together() {
    for (expression, ambiguous) in [
        ("classical(2, 3, 12)", false),
        ("classical(11, 10, 2)", false),
        ("classical(11, 11, 1)", true),
    ] {
        let scheme = evaluate(expression).unwrap();
        let read =
            read::from_text(&write::exp(&scheme, scheme.map().shape().unwrap()).replace('_', ""));
        match read {
            Ok(read) => assert!(!ambiguous && factors(&read) == factors(&scheme)),
            Err(error) => assert!(
                ambiguous && error.to_string().contains("`a111` are ambiguous"),
                "{error}"
            ),
        }
    }
}

#[test]
fn errors_name_their_cause_and_place() {
    for (text, expected) in [
        (
            "1 0\n1\n#\n1\n#\n1",
            "line 2, column 1: this row has 1 numbers",
        ),
        (
            "1 0\n#\n1 0\n#\n1 2q",
            "line 5, column 3: in `2q`: `q` is not a number",
        ),
        (
            "1 0\n0 1\n#\n1\n#\n1 0",
            "disagree on the number of products: their shapes are [2, 2], [1, 1] and [1, 2]",
        ),
        ("1 0\n0 1", "expected the three tables U, V and W"),
        (
            "2 2 2 7\n1 0 0",
            "has 84 numbers after its sizes, and this file has 3",
        ),
        (
            "{\"u\": [[1]],\n \"v\": [[1]] \"w\"",
            "line 2, column 13: invalid JSON",
        ),
        ("{\"u\": [[1]], \"v\": [[1]]}", "there is no table"),
        (
            "{\"n\": 1, \"u\": [[{\"index\": 1, \"value\": 1}]]}",
            "index 1 is not defined",
        ),
        (
            "{{{{1}}, {{1}}, {{1, q}}}}",
            "column 22: in `q`: `q` is not a number",
        ),
        ("{{{{1}}, {{1}}}}", "expected the three tables"),
        (
            "a11 b11 c11\n(a11 b12 c21))",
            "line 2, column 1: unbalanced parentheses",
        ),
        ("7 4 R\n0 0 0", "takes three files"),
        ("99999 99999 99999 1\n", "too many entries"),
        (&"{".repeat(100_000), "too many nested brackets"),
        (
            &format!("{}a11 b11 c11{}", "(".repeat(9999), ")".repeat(9999)),
            "too many nested brackets",
        ),
        ("1e999999999\n#\n1\n#\n1", "too many digits"),
    ] {
        assert!(
            refusal(text).contains(expected),
            "{expected}: {}",
            refusal(text)
        );
    }
}

#[test]
fn a_triple_names_the_file_at_fault() {
    let mut sample = all(&oblong())
        .into_iter()
        .find(|sample| sample.format == Format::Sms)
        .unwrap();
    sample.files[2] = b"8 14 R\n9 1 1\n".into();
    assert!(
        sample
            .load()
            .unwrap_err()
            .to_string()
            .starts_with("sample_P.sms: line 2, column 5: (9, 1) is outside")
    );
    sample.files.truncate(2);
    assert_eq!(
        sample.load().unwrap_err().to_string(),
        "sample_P.sms: no such file"
    );
    assert!(
        read::from_file(Path::new("."), Path::new("src"), None)
            .unwrap_err()
            .to_string()
            .contains("not a regular file")
    );
}

#[test]
fn archives() {
    let refusal = |bytes: &[u8], entry| read::from_bytes(bytes, entry).unwrap_err().to_string();
    let ones = npy("<f8", "(3, 1, 1)", &[1.0f64.to_le_bytes(); 3].concat());
    let archive = zipped(&[("1,1,1", &ones), ("2,2,2", b"junk")]);
    let sound = zipped(&[("1,1,1", &ones), ("2,2,2", &ones)]);
    assert_eq!(
        read::from_bytes(&archive, Some("1x1x1"))
            .unwrap()
            .scheme
            .rank(),
        1
    );
    assert_eq!(read::from_bytes(&ones, None).unwrap().scheme.rank(), 1);
    assert!(refusal(&sound, None).contains("2 entries, such as `1,1,1`, `2,2,2`; pick one"));
    assert!(refusal(&sound, Some("1,1,2")).contains("the nearest is `1,1,1`"));
    assert!(refusal(&archive, Some("2,2,2")).contains("not a NumPy array"));
    assert!(refusal(&archive[..archive.len() - 30], None).contains("not a sound archive"));

    let minus = npy(">i2", "(1, 1)", &[0xff, 0xff]);
    let separate = zipped(&[
        ("U", &minus),
        ("V", &minus),
        ("W", &npy("|u1", "(1, 1)", &[1])),
    ]);
    assert_eq!(
        read::from_bytes(&separate, None).unwrap().scheme.domain(),
        Domain::Integers
    );
    assert!(refusal(&npy("<U4", "(1, 1)", &[0; 16]), None).contains("no table of numbers"));
    assert!(
        refusal(&npy("|O", "(3,)", b"\x80\x03cbuiltins\nprint\n)R."), None)
            .contains("no table of numbers")
    );
    assert!(
        refusal(&zipped(&[("big", &vec![0; 65 << 20])]), None)
            .contains("too many bytes in an unpacked entry")
    );
}

#[test]
fn a_member_that_cannot_be_trusted_is_refused() {
    let archive = zipped(&[("only", &npy("|i1", "(3, 1, 1)", &[1; 3]))]);
    let record = archive.windows(4).position(|x| x == b"PK\x01\x02");
    // The places of the flags, the method and the checksum in the directory's record.
    for (place, cause) in [(8, "encrypted"), (10, "deflate"), (16, "checksum")] {
        let mut damaged = archive.clone();
        damaged[record.unwrap() + place] ^= 1;
        let refusal = read::from_bytes(&damaged, None).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

/// Changes of basis make every factor dense.
#[test]
fn a_dense_scheme_gets_a_randomised_test() {
    let classical = evaluate("classical(18, 18, 18)").unwrap();
    let dense_terms = |slip: bool| {
        let terms = (0..classical.rank())
            .map(|product| Stage::ALL.map(|stage| classical.factors(stage)[product].clone()));
        let all = |sign: i64| {
            (0..324)
                .map(|entry| (entry, sign.into()))
                .collect::<mm_schemes::Form>()
        };
        let cancelling =
            (0..40).map(|pair| [all(1), all(1), all(if pair % 2 == 0 { 1 } else { -1 })]);
        Scheme::from_terms(
            classical.map().clone(),
            terms.skip(slip.into()).chain(cancelling),
        )
        .unwrap()
    };
    for modulo_2 in [false, true] {
        let verify = |scheme: Scheme| {
            if modulo_2 {
                scheme.reduced_modulo_2()?.verify()
            } else {
                scheme.verify()
            }
        };
        assert_eq!(
            verify(dense_terms(false)).unwrap().proof(),
            Proof::Randomised
        );
        let error = verify(dense_terms(true)).unwrap_err().to_string();
        assert!(
            error.contains("in c[1,1], the term a[1,1]*b[1,1] has coefficient 0"),
            "{error}"
        );
    }
}
