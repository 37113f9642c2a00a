//! Reading facts out of compiled ELF files.

use crate::fault::SplitFault;
use anyhow::Result;
use object::read::elf::{ElfFile64, ProgramHeader};
use object::{Endianness, Object, ObjectSymbol, ReadCache, elf};
use serde::{Deserialize, Serialize};
use std::fs::File;

use std::path::Path;

/// Facts about an executable.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Image {
    /// Whether it loads no library, and so needs to read nothing but itself.
    pub is_static: bool,
    /// The memory that its code and global arrays take.
    pub bytes: u64,
}

fn inspect<T>(
    path: &Path,
    look: impl FnOnce(ElfFile64<Endianness, &ReadCache<File>>) -> T,
) -> Result<Option<T>> {
    let cache = File::open(path).ok_unless_fault()?.map(ReadCache::new);
    Ok(cache.and_then(|cache| ElfFile64::parse(&cache).ok().map(look)))
}

/// Whether a file is an executable, and not a script.
pub fn is_native(path: &Path) -> bool {
    crate::text::start_of(path).starts_with(&elf::ELFMAG)
}

/// Whether an object file defines `main`.
pub fn defines_main(object: &Path) -> Result<bool> {
    let found = inspect(object, |file| {
        file.symbols().any(|symbol| {
            symbol.name() == Ok("main") && symbol.is_global() && !symbol.is_undefined()
        })
    });
    Ok(found? == Some(true))
}

/// Inspects an executable. A program that is not one gets the default.
pub fn image(program: &Path) -> Result<Image> {
    let look = |file: ElfFile64<Endianness, &ReadCache<File>>| {
        let (endian, segments) = (file.endian(), file.elf_program_headers());
        let of_type = |kind| segments.iter().filter(move |it| it.p_type(endian) == kind);
        let sizes = of_type(elf::PT_LOAD).map(|segment| segment.p_memsz(endian));
        Image {
            is_static: of_type(elf::PT_INTERP).count() == 0,
            bytes: sizes.fold(0, u64::saturating_add),
        }
    };
    Ok(inspect(program, look)?.unwrap_or_default())
}
