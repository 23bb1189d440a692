//! What `--help` says after the flags.

use clap::Command;

const SOURCES: &str = "\
A SOURCE is NAME[:key=value,...]:
  r250, gfsr:lags=89+38       a built-in generator; see `rngprobe list generators`
  ./libmine.so:rounds=7       a plugin; see `rngprobe new-plugin`
  -, stdin8, stdin64, x.bin   raw bytes from a pipe or a file, with the keys
                              format, endian, bits, min, max, shift
  numbers.csv:column=2        text or .npy, from a file or a pipe; also the keys column, skip
  kicks.npz:dist=normal       values of a distribution. Each has these keys:
      uniform (min, max), normal (mean, sd), exponential (rate), gamma (shape, scale), beta (a, b),
      lognormal (mu, sigma), student (df), cdf (file), integer (min, max), binomial (n, p),
      poisson (mean), geometric (p, min), table (file), permutation (row), sphere (row)
  'exec:python3 gen.py'       a program's output; {seed} and {stream} are filled in
Any source takes seed=S, discard=N (drop the first N), every=K (keep one in K),
omit=R,after=N (drop R after every N), xor=GENERATOR, take=LO..HI (keep those bits),
view=high|low|reversed|split|packed and label=TEXT.

Exit status: 0 no test failed, 1 a test failed, 2 bad input, 3 too few numbers.";

/// Each without the program's name. The first of the first few commands also stand in the main help.
const EXAMPLES: &[&str] = &[
    "run r250 --battery quick",
    "run ./libmine.so --fail-fast --html mine.html",
    "run ./libmine.so --battery quick --baseline known.json",
    "run ./libmine.so --peer bigcrush --checkpoint big.checkpoint --json big.json",
    "run std::mt19937 --draws 1e13 --jobs 4096",
    "run r250 --test ising-wolff:samples=1e7",
    "run 'exec:python3 gen.py {seed}' --battery mine.toml",
    "compare r250 ranlux4 xoshiro256++ --battery quick --html report.html",
    "compare r250 r250:every=3 --test random-walk --csv walks.csv",
    "compare chacha20 --sweep rounds=2..5 --battery bits --bytes 64MiB --repeat 3",
    "compare ./libmine.so --sweep rot=1..31 --sweep shift=1..9 --battery bits --budget 10m",
    "locate r250",
    "locate numbers.bin --time 5m --html onset.html",
    "plot randu",
    "plot ./libmine.so --html mine.html --figures figures",
    "streams drand48 --split seeds",
    "streams mt19937 --seeds my-seeds.txt",
    "streams ./libmine.so --streams 1024 --split jump,leapfrog",
    "streams ./libmine.so --sweep warm=0,4,8 --split seeds,sparse",
    "trial --expect energy=1.4530649 -- ./wolff {seed}",
    "trial --generator mt19937 --generator pcg64 -- python3 sim.py --rng {generator} --seed {seed}",
    "reproduce vattulainen-1994 --html 1994.html",
    "reproduce shchur-1997 ./libmine.so",
    "report monday.json tuesday.json --html both.html",
    "report run.json --markdown -",
    "report big.json --methods",
    "report long.checkpoint --all",
    "resume long.checkpoint --time 2h",
    "merge part-*.json --json whole.json",
    "emit ranlux4 --numbers 5 --as native",
    "emit mt19937 --numbers 1e6 --as f64 > reals.bin",
    "new-plugin mine --language fortran",
    "check-plugin ./libmine.so",
    "list batteries",
    "list generators ./libmine.so",
    "calibrate --battery quick --runs 2000 --record quick.jsonl",
    "calibrate pcg64 --test ising-wolff:size=8,samples=1e4 --runs 500",
    "reference intersection --samples 2e8",
    "man ~/.local/share/man/man1",
    "completions bash > ~/.local/share/bash-completion/completions/rngprobe",
];

fn examples_of(command: &str) -> impl Iterator<Item = &'static str> {
    EXAMPLES.iter().copied().filter(move |example| example.split(' ').next() == Some(command))
}

fn after_flags(examples: impl Iterator<Item = &'static str>, takes_sources: bool) -> String {
    let examples: String = examples.map(|example| format!("\n  rngprobe {example}")).collect();
    let sources = if takes_sources { format!("\n\n{SOURCES}") } else { String::new() };
    format!("Examples:{examples}{sources}")
}

pub(crate) fn with_examples(all: Command) -> Command {
    let firsts = ["run", "compare", "locate", "reproduce"].map(|name| examples_of(name).next());
    all.after_help(after_flags(firsts.into_iter().flatten(), true)).mut_subcommands(|command| {
        let takes_sources =
            ["run", "compare", "locate", "plot", "streams", "emit"].contains(&command.get_name());
        let text = after_flags(examples_of(command.get_name()), takes_sources);
        command.after_help(text)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_an_example_and_every_example_parses() {
        let all = crate::cli::command();
        assert!(
            all.get_subcommands()
                .filter(|command| !command.is_hide_set())
                .all(|command| examples_of(command.get_name()).next().is_some())
        );
        for example in EXAMPLES {
            let line = format!("rngprobe {}", example.split('>').next().unwrap());
            all.clone().try_get_matches_from(shlex::split(&line).unwrap()).unwrap();
        }
    }
}
