fn main() -> std::process::ExitCode {
    leat::cli::main()
}
