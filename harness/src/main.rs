fn main() -> std::process::ExitCode {
    rngprobe::main()
}
