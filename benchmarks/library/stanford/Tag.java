import edu.stanford.nlp.ie.crf.CRFClassifier;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;

/**
 * Reads texts, each after its length in bytes. Answers each with one line: this thread's CPU
 * nanoseconds so far, then each entity's label, start and end in UTF-16 units.
 */
public class Tag {
    static final String MODEL =
        "edu/stanford/nlp/models/ner/english.conll.4class.distsim.crf.ser.gz";

    public static void main(String[] arguments) throws Exception {
        var tagger = CRFClassifier.getClassifier(MODEL);
        var input = new DataInputStream(new BufferedInputStream(System.in));
        for (int size = input.readInt(); size >= 0; size = input.readInt()) {
            var text = new String(input.readNBytes(size), StandardCharsets.UTF_8);
            var line = new StringBuilder();
            for (var entity : tagger.classifyToCharacterOffsets(text)) {
                line.append(" " + entity.first + " " + entity.second + " " + entity.third);
            }
            long nanoseconds = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
            System.out.println(nanoseconds + line.toString());
        }
    }
}
