//! Tests that drive the real binary with real compilers. They are one program, so that they link once.

mod harness;
mod support;

mod catfish;
mod confinement;
mod generating;
mod languages;
mod placement;
mod problem_file;
mod running;
mod system;
mod terminal;
mod trials;
mod verdicts;
