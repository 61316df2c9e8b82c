//! The `koopnet` program.

fn main() -> std::process::ExitCode {
    koopnet::command_line()
}
