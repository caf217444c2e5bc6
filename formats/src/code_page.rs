//! The code pages in which spreadsheets save text that is not Unicode.

use encoding_rs as pages;

/// The upper half of DOS code page 850, which has the accented letters of 437 in the same places.
const DOS_WESTERN: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

/// The text as each code page reads it, leaving out those in which it is malformed.
pub(crate) fn readings(bytes: &[u8]) -> impl Iterator<Item = String> {
    let encodings = [
        pages::WINDOWS_1252,
        pages::WINDOWS_1250,
        pages::WINDOWS_1251,
        pages::WINDOWS_1253,
        pages::WINDOWS_1254,
        pages::WINDOWS_1255,
        pages::WINDOWS_1256,
        pages::WINDOWS_1257,
        pages::WINDOWS_1258,
        pages::WINDOWS_874,
        pages::SHIFT_JIS,
        pages::GBK,
        pages::BIG5,
        pages::EUC_KR,
        pages::MACINTOSH,
        pages::IBM866,
    ];
    let upper: Vec<char> = DOS_WESTERN.chars().collect();
    let dos = bytes.iter().map(|&byte| byte.checked_sub(128).map_or(char::from(byte), |at| upper[usize::from(at)]));
    let dos: String = dos.collect();
    let decode = move |page: &'static pages::Encoding| page.decode_without_bom_handling_and_without_replacement(bytes);
    encodings.into_iter().filter_map(decode).map(String::from).chain([dos])
}
