// The transliteration of typeset signs, which formulas and tables share.

#include <marscut/base/spelling.h>

#include <unicode/errorcode.h>
#include <unicode/translit.h>

#include <algorithm>
#include <memory>

namespace marscut::internal
{
  std::string
  to_plain_signs(const std::string &text)
  {
    // The transliterator is too slow for a million rows that do not need it.
    if (std::all_of(text.begin(), text.end(), [](const char c) {
          return U8_IS_SINGLE(c);
        }))
      return text;

    // NFKC is kept to spaces and full-width forms: it would read 10² as 102.
    static const std::unique_ptr<const icu::Transliterator> rule = [] {
      UParseError    place;
      icu::ErrorCode status;
      return std::unique_ptr<icu::Transliterator>(
        icu::Transliterator::createFromRules(
          u"plain signs",
          uR"([\u2010-\u2014−] > '-'; [×·⋅∗] > '*'; [⁄] > '/'; [π] > pi;
              [≤] > '<='; [≥] > '>='; [\u200B\uFEFF] > ;
              ::[[:Zs:]\uFF01-\uFF5E] NFKC;)",
          UTRANS_FORWARD,
          place,
          status));
    }();

    icu::UnicodeString wide = icu::UnicodeString::fromUTF8(text);
    rule->transliterate(wide);
    std::string plain;
    return wide.toUTF8String(plain);
  }
} // namespace marscut::internal
