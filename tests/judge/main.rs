//! Tests that drive the real binary with real compilers. They are one program, so that they link once.

mod dialogue;
mod harness;
mod support;

mod building;
mod cache;
mod catfish;
mod communication;
mod confinement;
mod faults;
mod files;
mod generating;
mod interactive;
mod languages;
mod measuring;
mod placement;
mod problem_file;
mod running;
mod system;
mod terminal;
mod trials;
mod verdicts;
