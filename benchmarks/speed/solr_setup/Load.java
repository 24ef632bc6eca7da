import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.solr.client.solrj.SolrClient;
import org.apache.solr.client.solrj.impl.HttpSolrClient;
import org.apache.solr.common.SolrInputDocument;
import org.marc4j.MarcStreamReader;
import org.marc4j.marc.ControlField;
import org.marc4j.marc.DataField;
import org.marc4j.marc.Subfield;
import org.marc4j.marc.VariableField;

/**
 * Sends an ISO 2709 file to Solr from one thread a core, and commits.
 * Arguments: the core's address, the rules that solr.py wrote, the file, the most records to send.
 */
public class Load {
  private static final int BATCH = 500;
  private static final int LENGTH_DIGITS = 5;

  /** The subfields of one tag that make one value of a Solr field. Where `end` is not 0, a slice of them. */
  private record Rule(String field, String codes, int start, int end) {}

  private final Map<String, List<Rule>> rules = new HashMap<>();
  private final InputStream stream;
  private int wanted;

  private Load(Path table, InputStream stream, int wanted) throws IOException {
    this.stream = stream;
    this.wanted = wanted;
    for (String line : Files.readAllLines(table)) {
      String[] cells = line.split("\t");
      Rule rule = new Rule(cells[1], cells[2], Integer.parseInt(cells[3]), Integer.parseInt(cells[4]));
      rules.computeIfAbsent(cells[0], tag -> new ArrayList<>()).add(rule);
    }
  }

  /** Only cutting the file into records is serial. Each thread parses its own. */
  private synchronized List<byte[]> nextBatch() throws IOException {
    List<byte[]> batch = new ArrayList<>();
    while (batch.size() < BATCH && wanted > 0) {
      byte[] digits = stream.readNBytes(LENGTH_DIGITS);
      if (digits.length == 0) {
        break;
      }
      byte[] source = Arrays.copyOf(digits, Integer.parseInt(new String(digits, StandardCharsets.US_ASCII)));
      stream.readNBytes(source, LENGTH_DIGITS, source.length - LENGTH_DIGITS);
      batch.add(source);
      wanted--;
    }
    return batch;
  }

  private static String text(VariableField field, Rule rule) {
    StringJoiner joined = new StringJoiner(" ");
    if (field instanceof DataField data) {
      for (Subfield subfield : data.getSubfields()) {
        if (rule.codes.indexOf(subfield.getCode()) >= 0) {
          joined.add(subfield.getData());
        }
      }
    } else {
      joined.add(((ControlField) field).getData());
    }
    String text = joined.toString();
    if (rule.end == 0) {
      return Normalizer.normalize(text, Normalizer.Form.NFC);
    }
    return text.length() < rule.end ? "" : text.substring(rule.start, rule.end);
  }

  private SolrInputDocument document(byte[] source) {
    var marc = new MarcStreamReader(new ByteArrayInputStream(source), "UTF-8").next();
    SolrInputDocument document = new SolrInputDocument();
    String number = marc.getControlNumber();
    document.setField("id", number == null ? "unnumbered-" + Arrays.hashCode(source) : number);
    document.setField("source", source);
    for (VariableField field : marc.getVariableFields()) {
      for (Rule rule : rules.getOrDefault(field.getTag(), List.of())) {
        String text = text(field, rule);
        if (rule.field.equals("year")) {
          if (!text.isEmpty() && text.chars().allMatch(Character::isDigit)) {
            document.setField("year", text);
          }
        } else if (!text.isBlank()) {
          document.addField(rule.field, text);
        }
      }
    }
    return document;
  }

  private Void send(SolrClient solr) throws Exception {
    for (List<byte[]> batch = nextBatch(); !batch.isEmpty(); batch = nextBatch()) {
      solr.add(batch.stream().map(this::document).toList());
    }
    return null;
  }

  @SuppressWarnings("deprecation") // Enough for plain HTTP/1.1.
  public static void main(String[] arguments) throws Exception {
    int cores = Runtime.getRuntime().availableProcessors();
    ExecutorService pool = Executors.newFixedThreadPool(cores);
    try (InputStream stream = new BufferedInputStream(Files.newInputStream(Path.of(arguments[2])), 1 << 20);
        SolrClient solr = new HttpSolrClient.Builder(arguments[0]).build()) {
      Load load = new Load(Path.of(arguments[1]), stream, Integer.parseInt(arguments[3]));
      Callable<Void> sender = () -> load.send(solr);
      for (Future<Void> sent : pool.invokeAll(Collections.nCopies(cores, sender))) {
        sent.get();
      }
      solr.commit();
    } finally {
      pool.shutdownNow();
    }
  }
}
