package dev.lockstep.cli.check;

import dev.lockstep.core.text.Text;
import dev.lockstep.settings.Settings;
import java.io.StringWriter;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** Checks in the form that CI servers read: one test case for each expect block and run. */
final class JUnitXml {
    private JUnitXml() {}

    static String render(Checks checks) {
        StringWriter text = new StringWriter();
        try {
            XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(text);
            xml.writeStartDocument("UTF-8", "1.0");
            xml.writeCharacters("\n");
            xml.writeStartElement("testsuite");
            xml.writeAttribute("name", "lockstep");
            xml.writeAttribute("tests", Integer.toString(checks.checks().size()));
            xml.writeAttribute("failures", Long.toString(checks.failed()));
            xml.writeAttribute("errors", "0");
            xml.writeAttribute("skipped", Long.toString(checks.notRun()));
            xml.writeAttribute(
                    "time",
                    seconds(checks.checks().stream()
                            .mapToDouble(Checks.Check::seconds)
                            .sum()));
            for (Checks.Check check : checks.checks()) {
                xml.writeCharacters("\n  ");
                testCase(xml, check);
            }
            xml.writeCharacters("\n");
            xml.writeEndDocument();
            xml.close();
        } catch (XMLStreamException e) {
            throw new IllegalStateException(e);
        }
        return text + "\n";
    }

    private static String seconds(double seconds) {
        return String.format(Locale.ROOT, "%.3f", seconds);
    }

    /** XML 1.0 cannot hold most control characters, even escaped, so all text goes through {@link Text#printable}. */
    private static void testCase(XMLStreamWriter xml, Checks.Check check) throws XMLStreamException {
        Settings settings = check.settings();
        xml.writeStartElement("testcase");
        xml.writeAttribute("classname", Text.printable(check.scenario()));
        xml.writeAttribute("name", "line " + check.line() + (settings == null ? "" : ": " + settings.describe()));
        xml.writeAttribute("file", Text.printable(check.source()));
        xml.writeAttribute("line", Integer.toString(check.line()));
        xml.writeAttribute("time", seconds(check.seconds()));
        if (check.status() != Checks.Status.PASSED) {
            List<String> lines = Stream.concat(
                            Stream.ofNullable(check.reason()),
                            check.misses().stream()
                                    .map(miss ->
                                            miss.what() + ": expected " + miss.expected() + ", got " + miss.actual()))
                    .map(Text::printable)
                    .toList();
            xml.writeStartElement(check.status() == Checks.Status.FAILED ? "failure" : "skipped");
            xml.writeAttribute("message", lines.get(0));
            xml.writeCharacters(String.join("\n", lines));
            xml.writeEndElement();
        }
        xml.writeEndElement();
    }
}
