//! This target has no standard error, so a panic's message goes to `run-wasm.mjs`.

#![allow(unsafe_code)]

// SAFETY: the host defines this function, which takes a number and touches no memory.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn write_byte(byte: u8);
}

pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        format!("{panic}\n")
            .bytes()
            .for_each(|byte| write_byte(byte))
    }));
}
