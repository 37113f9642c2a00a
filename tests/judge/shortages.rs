//! When descriptors, inodes or `ulimit -f` run short, a command fails or gives the clean result.

use crate::harness::{Ran, Site, has};
use crate::support::LIMITS;
use crate::system::{is_root, skip};

/// A problem in which the solution and the checker both pass their results in files.
fn through_files() -> Option<Site> {
    let site = Site::new().with_own_cache();
    let checker = "[checker]\nprogram = 'check.py'\nprotocol = 'kattis'";
    site.sum_problem(&format!("{LIMITS}\noutput_file = 'out.txt'\n{checker}"));
    site.write(
        "sum.py",
        "print(sum(map(int, input().split())), file=open('out.txt', 'w'))",
    );
    site.write(
        "check.py",
        "import sys\nis_right = sys.stdin.read() == open(sys.argv[2]).read()\n\
         open(sys.argv[3] + '/judgemessage.txt', 'w').write('seen')\nexit(42 if is_right else 43)",
    );
    has(&["python3"]).then_some(site)
}

/// Expects full marks, or a refusal that names `cause`. Returns whether it was a refusal.
#[track_caller]
fn is_refused(ran: &Ran, cause: &str) -> bool {
    if ran.code == Some(0) {
        assert_eq!(ran.json()["solutions"][0]["score"], 100, "{ran}");
        return false;
    }
    let blames = |verdict: &str| ran.out.contains(&format!("\"verdict\":\"{verdict}\""));
    assert!(!["CE", "RE", "WA"].into_iter().any(blames), "{ran}");
    assert!(
        ran.code == Some(2) && ran.to_string().to_lowercase().contains(cause),
        "{ran}"
    );
    true
}

#[test]
fn too_few_descriptors_are_never_held_against_a_solution() {
    let Some(site) = through_files() else { return };
    site.judge("run sum.py").exits(0);
    let mut refusals = 0;
    // The loader itself needs a descriptor.
    for free in 4..24 {
        let ran = site.shell(&format!(
            "ulimit -n 64; for ((n = 3 + {free}; n < 64; n++)); do eval \"exec $n< /dev/null\"; done\n\
             exec \"$JUDGE\" run sum.py --json --no-cache -j1"
        ));
        refusals += usize::from(is_refused(&ran, "too many open files"));
    }
    assert!((3..20).contains(&refusals), "{refusals} refusals");
    site.judge("run sum.py").exits(0);
}

#[test]
fn a_helper_is_not_started_without_access_to_its_files() {
    let Some(site) = through_files() else { return };
    let mut table = String::from("[helper_files]\n");
    for number in 0..70 {
        site.write(&format!("files/{number}"), "");
        table += &format!("f{number} = 'files/{number}'\n");
    }
    site.edit("problem.toml", "[checker]", &format!("{table}[checker]"));
    let reads =
        "import sys\ntry: [open(f'f{n}').close() for n in range(70)]\nexcept OSError: exit(43)";
    site.edit("check.py", "import sys", reads);
    let ran = site.shell("ulimit -n 64; judge run sum.py --json");
    assert!(is_refused(&ran, "too many open files"));
    site.judge("run sum.py").exits(0);
}

#[test]
fn a_disk_without_inodes_is_never_held_against_a_solution() {
    let Some(site) = through_files().filter(|_| has(&["unshare"])) else {
        return;
    };
    std::fs::create_dir(&site.cache).unwrap();
    let with_inodes = |count: u32, command: &str| {
        let mount = format!("mount -t tmpfs -o nr_inodes={count} tmpfs .cache && {command}");
        let private = if is_root() { "-m" } else { "-rm" };
        Ran::of(site.wrapper("unshare").args([private, "sh", "-c", &mount]))
    };
    if with_inodes(9, "true").code != Some(0) {
        return skip("this system allows no private mount namespace");
    }
    let run = |count| with_inodes(count, "\"$JUDGE\" run sum.py --json -j1");
    let refusals = (2..48)
        .step_by(3)
        .filter(|&count| is_refused(&run(count), "no space"));
    assert!(refusals.count() >= 3);
    run(200).exits(0);
}

#[test]
fn a_cap_on_file_size_is_named_by_commands_that_run_nothing() {
    let site = Site::new();
    for command in ["init", "new towers"] {
        site.shell(&format!("ulimit -f 0; judge {command}"))
            .exits(2)
            .says("ulimit -f");
    }
    site.shell("ulimit -Sf 0; judge new towers").exits(0);
}

#[test]
fn a_file_that_gen_cannot_read_does_not_pass_for_a_missing_one() {
    let site = Site::new();
    site.sum_problem(LIMITS);
    std::fs::create_dir(site.path("tests")).unwrap();
    for name in [".written-by-judge.json", ".gitignore"] {
        let path = site.path("tests").join(name);
        std::os::unix::fs::symlink(name, &path).unwrap();
        site.judge("gen").exits(2).says("cannot read");
        assert!(path.is_symlink());
        std::fs::remove_file(path).unwrap();
    }
}
