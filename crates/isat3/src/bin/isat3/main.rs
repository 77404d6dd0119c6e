//! The program. Its options and output are in the library, which the Python package runs too.

mod allocator;

// Importing the library first puts the allocator before it at the linker, so that its `operator new` wins.
use isat3::frontend;

fn main() {
    isat3_host::own_process(allocator::release_free_memory);
    frontend::main(std::env::args_os().collect())
}
