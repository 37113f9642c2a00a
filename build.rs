//! Says plainly when the system is one that the sandbox cannot work on.

fn main() {
    let target = |name: &str| std::env::var(format!("CARGO_CFG_TARGET_{name}")).unwrap_or_default();
    if target("OS") != "linux" || !["x86_64", "aarch64"].contains(&target("ARCH").as_str()) {
        println!(
            "cargo::error=judge runs only on 64-bit Linux (x86-64 or ARM), as its sandbox is built on Landlock and \
             seccomp. On Windows use WSL 2; on macOS use a Linux container or virtual machine."
        );
    }
    println!("cargo::rerun-if-changed=build.rs");
}
