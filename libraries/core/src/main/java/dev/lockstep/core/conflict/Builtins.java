package dev.lockstep.core.conflict;

import dev.lockstep.core.sql.SqlDescription;
import java.util.Set;
import java.util.regex.Pattern;

/** The words of the servers that are known to share nothing, or only the clock or a counter. */
final class Builtins {

    /** Keywords, types and functions that can stand before a parenthesis, and depend on nothing but their arguments. */
    static final Set<String> PURE = words("""
            select from where and or not in exists values value as on using join by set when then else case over filter any all some
            union except intersect check conflict lateral between like ilike is distinct having returning limit offset row array group
            interval char character varchar varying decimal numeric timestamp datetime time date binary float
            count sum min max avg bool_and bool_or every array_agg string_agg group_concat row_number rank dense_rank lag lead
            coalesce nullif ifnull isnull if cast convert least greatest abs mod round floor ceil ceiling sign power sqrt trunc truncate
            lower upper length char_length character_length concat concat_ws trim ltrim rtrim substring substr left right replace
            position locate lpad rpad repeat reverse md5 hex extract year month day hour minute second date_add date_sub date_trunc
            datediff timestampdiff timestampadd to_char json_extract json_value json_set json_unquote json_contains jsonb_set
            ln log log10 exp pow sin cos tan atan2 pi ascii chr initcap split_part strpos instr regexp_like regexp_replace date_part
            date_format dayofweek quarter week make_interval json_valid json_object jsonb_build_object array_length cardinality current_setting
            to_jsonb unnest generate_series rand random gen_random_uuid""");

    private static final Set<String> CLOCK = words("""
            now sysdate curdate curtime current_date current_time current_timestamp localtime localtimestamp utc_date utc_time
            utc_timestamp unix_timestamp clock_timestamp statement_timestamp transaction_timestamp uuid uuidv7""");

    /** Columns that no table lists. They show what other transactions are doing, or stand for a key. */
    static final Set<String> SYSTEM_COLUMNS = words("xmin xmax cmin cmax ctid _rowid");

    /** PostgreSQL reads these strings as times. */
    private static final Pattern TODAY = Pattern.compile("(?i)'\\s*(now|today|tomorrow|yesterday)\\b");

    private Builtins() {}

    /** Whether a text has a word whose value depends on when it is asked for. */
    static boolean readsClock(SqlDescription sql) {
        return sql.hasAny(CLOCK)
                || sql.tokens().stream()
                        .anyMatch(token -> TODAY.matcher(token.text()).lookingAt());
    }

    static boolean isKnown(String call) {
        return PURE.contains(call) || CLOCK.contains(call) || call.equals("nextval");
    }

    private static Set<String> words(String list) {
        return Set.of(list.split("\\s+", -1));
    }
}
