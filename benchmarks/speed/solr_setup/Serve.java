import org.apache.solr.embedded.JettyConfig;
import org.apache.solr.embedded.JettySolrRunner;

/** Solr behind Jetty on 127.0.0.1, until the process is ended. Arguments: Solr's home, the port. */
public class Serve {
  public static void main(String[] arguments) throws Exception {
    JettyConfig config = JettyConfig.builder().setContext("/solr").setPort(Integer.parseInt(arguments[1])).build();
    new JettySolrRunner(arguments[0], config).start();
    Thread.currentThread().join();
  }
}
