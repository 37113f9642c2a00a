//! Tests that drive the real binary with real compilers. They are one program, so that they link once.

mod harness;

mod catfish;
