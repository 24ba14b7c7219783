package dev.lockstep.core.text;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Measures, wraps and defuses text for a terminal. */
public final class Text {
    public static final int COLUMNS = 100;

    /** Control characters, line separators, and the marks that reverse the direction of text. */
    private static final Pattern CONTROLS =
            Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}\\u202A-\\u202E\\u2066-\\u2069\\uFFFE\\uFFFF]");

    private Text() {}

    /** Users' text with everything that a terminal would obey shown as an escape instead. */
    public static String printable(String text) {
        return CONTROLS.matcher(text).replaceAll(control -> escape(control.group()));
    }

    /** Jackson escapes only the controls below the space. */
    public static String escapeControlsInJson(String json) {
        return CONTROLS.matcher(json)
                .replaceAll(control -> control.group().charAt(0) < ' ' ? control.group() : escape(control.group()));
    }

    private static String escape(String control) {
        return Matcher.quoteReplacement(
                control.equals("\n") ? "\\n" : String.format(Locale.ROOT, "\\u%04x", (int) control.charAt(0)));
    }

    public static int width(String text) {
        return text.codePoints().map(Text::width).sum();
    }

    private static int width(int c) {
        int type = Character.getType(c);
        if (type == Character.NON_SPACING_MARK || type == Character.ENCLOSING_MARK || type == Character.FORMAT) {
            return 0;
        }
        boolean wide = (c >= 0x1100 && c <= 0x115F)
                || (c >= 0x2E80 && c <= 0xA4CF)
                || (c >= 0xAC00 && c <= 0xD7A3)
                || (c >= 0xF900 && c <= 0xFAFF)
                || (c >= 0xFE30 && c <= 0xFE6F)
                || (c >= 0xFF00 && c <= 0xFF60)
                || (c >= 0x1F300 && c <= 0x1FAFF)
                || (c >= 0x20000 && c <= 0x3FFFD);
        return wide ? 2 : 1;
    }

    /** Makes text printable, and breaks it after spaces and commas where it can. */
    public static List<String> wrap(String text, int columns) {
        List<String> lines = new ArrayList<>();
        String all = printable(text);
        int start = 0;
        do {
            int end = start;
            int lastBreak = -1;
            for (int used = 0; end < all.length(); end += Character.charCount(all.codePointAt(end))) {
                if (end > start && (all.charAt(end) == ' ' || breaksAfterComma(all, end))) {
                    lastBreak = end;
                }
                used += width(all.codePointAt(end));
                if (used > columns && end > start) {
                    break;
                }
            }
            end = end < all.length() && lastBreak > 0 ? lastBreak : end;
            lines.add(all.substring(start, end).stripTrailing());
            start = end < all.length() && all.charAt(end) == ' ' ? end + 1 : end;
        } while (start < all.length());
        return lines;
    }

    private static boolean breaksAfterComma(String text, int index) {
        return text.charAt(index - 1) == ',' && !Character.isDigit(text.charAt(index));
    }

    /** "a, b and c". */
    public static String list(List<String> words) {
        int last = words.size() - 1;
        return last == 0 ? words.get(0) : String.join(", ", words.subList(0, last)) + " and " + words.get(last);
    }

    public static String count(long number, String noun) {
        return number(number) + " " + noun + (number == 1 ? "" : "s");
    }

    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }
}
