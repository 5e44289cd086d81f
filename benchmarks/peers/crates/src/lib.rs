//! Rust libraries behind the functions that native.py calls. peer.hpp does the same for C++.

#[repr(C)]
pub struct Span {
    data: *const u64,
    size: i64,
}

unsafe fn column<'a>(spans: *const Span, number: usize) -> &'a [u64] {
    let span = &*spans.add(number);
    std::slice::from_raw_parts(span.data, span.size as usize)
}

macro_rules! export_peer {
    ($name:literal, $peer:ty, $build:expr, $bytes:expr) => {
        const _: () = {
            #[export_name = concat!($name, "_new")]
            unsafe extern "C" fn new(inputs: *const crate::Span) -> *mut $peer {
                let build: fn(&[u64]) -> $peer = $build;
                Box::into_raw(Box::new(build(crate::column(inputs, 0))))
            }
            #[export_name = concat!($name, "_delete")]
            unsafe extern "C" fn delete(peer: *mut $peer) {
                drop(Box::from_raw(peer));
            }
            #[export_name = concat!($name, "_bytes")]
            unsafe extern "C" fn bytes(peer: &$peer) -> i64 {
                let bytes: fn(&$peer) -> usize = $bytes;
                bytes(peer) as i64
            }
        };
    };
}

/// `$answer` gives the answer to query `$q`, and may look ahead in the columns.
macro_rules! export_query {
    ($name:literal, |$peer:ident: $kind:ty, $q:ident, $($columns:ident),+| $answer:expr) => {
        const _: () = {
            #[export_name = $name]
            unsafe extern "C" fn answer_all($peer: &$kind, spans: *const crate::Span, out: *mut i64) {
                let mut numbers = 0..;
                $(let $columns = crate::column(spans, numbers.next().unwrap());)+
                for $q in 0..crate::column(spans, 0).len() {
                    *out.add($q) = $answer as i64;
                }
            }
        };
    };
}

#[cfg(feature = "vers")]
mod vers {
    use vers_vecs::{BitVec, EliasFanoVec, RsVec};

    export_peer!("Bits", RsVec, |words| RsVec::from_bit_vec(BitVec::from_limbs(words)), RsVec::heap_size);
    export_query!("Bits_rank1", |bits: RsVec, q, stops| bits.rank1(stops[q] as usize));
    export_query!("Bits_select1", |bits: RsVec, q, ranks| bits.select1(ranks[q] as usize));

    export_peer!("Sorted", EliasFanoVec, EliasFanoVec::from_slice, EliasFanoVec::heap_size);
    export_query!("Sorted_access", |sorted: EliasFanoVec, q, places| sorted.get_unchecked(places[q] as usize));
    export_query!("Sorted_rank", |sorted: EliasFanoVec, q, values| sorted.rank(values[q]));
}

#[cfg(feature = "sux")]
mod with_sux {
    use mem_dbg::{MemSize, SizeFlags};
    use sux::prelude::*;

    type Bits = SelectAdapt<Rank9>;
    const AHEAD: usize = 24;

    fn build(words: &[u64]) -> Bits {
        let owned: Vec<usize> = words.iter().map(|&word| word as usize).collect();
        SelectAdapt::new(Rank9::new(unsafe { BitVec::from_raw_parts(owned, 64 * words.len()) }))
    }

    export_peer!("Bits", Bits, build, |bits| bits.mem_size(SizeFlags::default()));
    export_query!("Bits_rank1_prefetched", |bits: Bits, q, stops| {
        if let Some(&later) = stops.get(q + AHEAD) {
            bits.prefetch(later as usize);
        }
        bits.rank_unchecked(stops[q] as usize)
    });
    export_query!("Bits_select1", |bits: Bits, q, ranks| bits.select_unchecked(ranks[q] as usize));
}

#[cfg(feature = "qwt")]
mod with_qwt {
    use qwt::mem_dbg::{MemSize, SizeFlags};
    use qwt::{AccessUnsigned, QWT256Pfs, SelectUnsigned};

    type Matrix = QWT256Pfs<u64>;

    export_peer!("Matrix", Matrix, |values| Matrix::from(values.to_vec()), |m| m.mem_size(SizeFlags::default()));
    export_query!("Matrix_access", |matrix: Matrix, q, places| matrix.get_unchecked(places[q] as usize));
    export_query!("Matrix_rank_prefetched", |matrix: Matrix, q, values, stops| {
        matrix.rank_prefetch_unchecked(values[q], stops[q] as usize)
    });
    export_query!("Matrix_select", |matrix: Matrix, q, values, ranks| {
        matrix.select_unchecked(values[q], ranks[q] as usize)
    });
}
