//! Tests that drive the real binary with real compilers. They are one program, so that they link once.

mod dialogue;
mod harness;
mod support;

mod building;
mod cache;
mod catfish;
<<<<<<< Updated upstream
=======
mod checkers;
>>>>>>> Stashed changes
mod communication;
mod confinement;
mod examples;
mod faults;
mod files;
mod generating;
mod interactive;
mod languages;
mod measuring;
mod placement;
mod problem_file;
mod running;
mod scoring;
mod system;
mod task_files;
mod terminal;
mod trials;
mod verdicts;
