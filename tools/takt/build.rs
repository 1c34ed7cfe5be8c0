//! Rebuilds the binary when a file that is built into it changes.

fn main() {
    println!("cargo::rerun-if-changed=configs");
    println!("cargo::rerun-if-changed=tools/takt/starter");
    println!("cargo::rerun-if-changed=tools/monitor/page");
}
